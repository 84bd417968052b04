"""The ceiling on a candidate's margin is a true one, so screening by it changes no decision."""

import math

import numpy as np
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


@given(
    integers(0, 10**6),
    REGIMES,
    sampled_from([{"expectations": "backward", "memory_years": 2}, {"expectations": "pipeline", "entry_risk": 0.2}]),
    sampled_from([{}, {"lead_years": 1}, {"life_years": 3}]),
)
def test_the_ceiling_holds_for_developers_who_look_back_fear_entry_or_wait_for_links(seed, regime, outlook, dates):
    spec = with_features(random_spec(seed, pricing="national"), seed, ["lead", "upgrades", "paths"]) | {"years": 4}
    spec["developers"] |= {"count": 2, "projects_per_year": 1, **outlook, **dates}
    model = EntryModel(build(spec), regime)
    while model.running:
        model.decide()
        for candidate in model._queue.candidates(next(iter(model.agents)).group):
            slack = 1e-8 * candidate.quoted.connection.fixed_cost_per_year
            assert candidate.appraisal.worth.margin <= candidate.margin_ceiling + slack


@pytest.mark.parametrize("hours", [2 * 8760, 3 * 8760 + 25])
def test_the_ceiling_follows_the_weather_that_a_developer_remembers(hours):
    """At an outside market's price nothing is curtailed, so the ceiling is the margin itself."""
    site = {"zone": "a", "availability": np.linspace(0.2, 0.6, hours), "fixed_cost_per_mw_year": 100_000}
    developers = {"count": 1, "expectations": "backward", "memory_years": 1}
    zones = {"a": {"outside_market": {"price": 50}}}
    model = EntryModel(build({"years": 3, "zones": zones, "sites": {"wind": site}, "developers": developers}))
    while model.running:
        model.step()
        [candidate] = model._queue.candidates(next(iter(model.agents)).group)
        assert 1 - 1e-12 <= candidate.margin_ceiling / candidate.appraisal.worth.margin < 1.001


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
