"""Where a penny more or less on a cost would change the result, there is a warning."""

import json

import pytest

from experiments import compare, sweep
from tests.helpers.sweeps import run_in_this_process
from tests.helpers.worlds import build, write


def on_contract(cost=0.0, demand_mw=600, **zone):
    """The keys of one zone with gas, and with wind of this variable cost on a CfD."""
    wind = {"zone": "a", "availability": {"duration_slope": 2}, "fixed_cost_per_mw_year": 130_000}
    return {
        "years": 1,
        "zones": {"a": {"demand_mw": demand_mw, **zone}},
        "plants": {
            "gas": {"zone": "a", "capacity_mw": 2 * demand_mw, "variable_cost_per_mwh": 75, "tco2_per_mwh": 0.4}
        },
        "sites": {"wind": wind | {"cost_rise_per_gw": 30_000, "variable_cost_per_mwh": cost}},
        "support": {"scheme": "cfd", "strike_per_mwh": 66},
        "developers": {"count": 30, "project_mw": 100},
    }


def penny_warnings(warnings):
    return [warning for warning in warnings if "penny" in warning]


def test_a_surplus_price_of_zero_under_a_contract_is_warned_of_on_both_sides():
    at_zero, below = (compare(build(on_contract(cost)), ["firm"]) for cost in (0.0, -0.01))
    assert at_zero.summary.loc["firm", "new_mw"] > 2 * below.summary.loc["firm", "new_mw"]
    assert len(penny_warnings(at_zero.warnings)) == len(penny_warnings(below.warnings)) == 1
    availability = at_zero.scenario.sites[0].availability
    in_surplus = availability * at_zero.summary.loc["firm", "new_mw"] > 600
    share = availability[in_surplus].sum() / availability.sum()
    assert at_zero.summary.loc["firm", "zero_price_share"] == pytest.approx(share, abs=1e-3)


@pytest.mark.parametrize("spec", [on_contract(2), on_contract(demand_mw=9000), on_contract() | {"support": {}}])
def test_there_is_no_warning_away_from_zero_or_with_no_surplus_or_no_contract(spec):
    assert penny_warnings(compare(build(spec), ["firm"]).warnings) == []


def test_a_sweep_warns_too(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.sweeps.run.run_locally", run_in_this_process)
    write(tmp_path, on_contract())
    experiment = {"format": 1, "scenario": "scenario.yaml", "regimes": ["firm"], "benchmarks": False}
    experiment["grid"] = {"sites.wind.variable_cost_per_mwh": [0, 2]}
    (tmp_path / "experiment.yaml").write_text(json.dumps(experiment))
    (warning,) = penny_warnings(
        sweep(tmp_path / "experiment.yaml", tmp_path / "out", workers=1, progress=False).warnings
    )
    assert "1 of 2 runs" in warning


@pytest.mark.parametrize(("price", "tied"), [(3, "sites.wind"), (2.99, "sites.wind"), (75, "plants.gas"), (3.5, None)])
def test_a_market_that_ties_with_other_supply_is_warned_of(price, tied):
    warnings = penny_warnings(build(on_contract(3, outside_market={"price": price})).warnings)
    assert [tied in warning for warning in warnings] == ([True] if tied else [])
