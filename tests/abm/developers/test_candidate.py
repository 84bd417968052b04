"""The ceiling on a candidate's margin is a true one, so screening by it changes no decision."""

import math

import pytest
from hypothesis import given, settings
from hypothesis.strategies import integers, lists, sampled_from

from abm import EntryModel
from abm.developers.candidate import Candidate
from tests.helpers.worlds import build, random_spec, with_features

REGIMES = sampled_from(["pro_rata", "lifo", "firm", "tnuos"])


FEATURES = lists(sampled_from(["losses", "markets", "per_mw", "charges", "less_firm", "lead", "upgrades"]), max_size=2)


@settings(max_examples=60)
@given(integers(0, 10**6), REGIMES, FEATURES)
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
