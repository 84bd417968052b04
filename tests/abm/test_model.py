"""Stepping the model: years, single decisions, the seed, and the record of each decision."""

import gc
import weakref

import numpy as np
import pytest

from abm import EntryModel
from tests.helpers.textbook_case import (
    short_textbook,
    slow_entry,
)
from tests.helpers.worlds import build, random_spec, with_features


def test_a_step_is_a_year_in_which_each_developer_signs_its_quota():
    model = EntryModel(slow_entry(years=2, developers__projects_per_year=2), "firm")
    assert model.projects.empty
    assert model.years["new_mw"].empty
    model.step()
    assert model.projects["developer"].value_counts().to_dict() == {1: 2, 2: 2, 3: 2}
    for _ in range(3):
        model.step()
    assert model.years[["year", "new_mw"]].to_numpy().tolist() == [[1, 600], [2, 1200]]
    assert not model.running


@pytest.mark.parametrize("features", [[], ["auction"], ["reform"], ["behaviours"]])
def test_a_decision_at_a_time_ends_where_whole_years_do(features):
    scenario = build(with_features(random_spec(3), 3, features) | {"years": 3})
    slow, whole = EntryModel(scenario, "lifo"), EntryModel(scenario, "lifo").run()
    slow.decide()
    assert len(slow.years) == ("auction" in features)
    slow.step()
    while slow.running:
        slow.decide()
    assert slow.decisions.equals(whole.decisions)
    assert np.array_equal(slow.years["welfare_gain"], whole.years["welfare_gain"])


def test_each_decision_is_recorded_with_its_reasons():
    decisions = EntryModel(slow_entry(), "lifo").run().decisions
    assert len(decisions) == 30 * 3
    first, refusal = decisions.iloc[0], decisions[~decisions["signed"]].iloc[0]
    revenue, cost = 100 * 0.4 * 8760 * 55, 100 * (152_240 + 500)
    reasons = ["expected_price_per_mwh", "expected_curtailed_share", "expected_revenue_per_year", "fixed_cost_per_year"]
    assert first[reasons].tolist() == pytest.approx([55, 0, revenue, cost], abs=1)
    assert first["expected_profit_per_year"] == pytest.approx(revenue - cost, abs=1)
    assert refusal["expected_profit_per_year"] < 0 < refusal["expected_curtailed_share"]


def test_the_seed_sets_the_order_of_developers():
    def order(seed):
        return EntryModel(slow_entry(), seed=seed).run().projects["developer"].tolist()

    assert order(1) == order(1) != order(2)


def test_the_model_takes_a_scenarios_own_regime_by_name():
    assert (
        EntryModel(short_textbook(regimes={"mine": {"rank": "queue"}}), "mine").run().capacity["new_mw"].item() == 1110
    )


def test_a_finished_model_is_freed():
    model = weakref.ref(EntryModel(build(random_spec(3) | {"years": 1})).run())
    gc.collect()
    assert model() is None
