"""Each shortcut gives what the long way round does."""

import gc
import math
import weakref

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abm import EntryModel
from abm.developers.candidate import Candidate
from experiments.equilibria import solver
from experiments.equilibria.cases import BENCHMARKS
from tests.helpers.worlds import build, random_spec, with_features

REGIMES = st.sampled_from(["pro_rata", "lifo", "firm", "tnuos"])
FEATURES = st.lists(
    st.sampled_from(["losses", "markets", "per_mw", "charges", "less_firm", "lead", "upgrades"]), max_size=2
)


@settings(max_examples=60)
@given(st.integers(0, 10**6), REGIMES, FEATURES)
def test_no_appraisal_is_above_its_ceiling(seed, regime, features):
    scenario = build(
        with_features(random_spec(seed, one_cost=seed % 2 == 0, cfd=seed % 3 == 0, rough=True), seed, features)
    )
    model = EntryModel(scenario, regime)
    for _ in range(6):
        model.decide()
        for candidate in model._queue.candidates(next(iter(model.agents)).group):
            assert (
                candidate.appraisal.worth.margin
                <= candidate.margin_ceiling + 1e-8 * candidate.quoted.connection.fixed_cost_per_year
            )


@pytest.mark.parametrize("regime", ["pro_rata", "lifo", "firm", "tnuos"])
def test_screening_skips_appraisals_and_changes_no_decision(regime, monkeypatch):
    spec = random_spec(3) | {"years": 3}
    spec["market"]["pricing"], spec["developers"]["forecast_error"] = "national", 0.05
    model = EntryModel(build(spec), regime)
    assert all(math.isfinite(one.margin_ceiling) for one in model._queue.candidates(next(iter(model.agents)).group))
    screened = model.run().decisions
    monkeypatch.setattr(Candidate, "_ceiling_per_mwh", None)
    assert screened["signed"].any()
    assert screened.equals(EntryModel(build(spec), regime).run().decisions)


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


@pytest.mark.parametrize("case", ["average_cost", "marginal_cost", "planner_expanded"])
def test_the_quick_solver_for_many_sites_finds_what_the_sure_ones_do(case, monkeypatch):
    scenario = build(random_spec(21, sites=6, hours=200, pricing="national"))
    sure = BENCHMARKS[case](scenario)
    monkeypatch.setattr(solver, "_FEW_UNKNOWNS", 0)
    monkeypatch.setattr(solver, "cut_towards", None)
    quick = BENCHMARKS[case](scenario)
    assert np.count_nonzero(sure.new_mw) > 1
    assert quick.new_mw == pytest.approx(sure.new_mw, abs=0.1)
    assert quick.accounts.system_cost == pytest.approx(sure.accounts.system_cost, rel=1e-5)


def test_a_finished_model_is_freed():
    model = weakref.ref(EntryModel(build(random_spec(3) | {"years": 1})).run())
    gc.collect()
    assert model() is None
