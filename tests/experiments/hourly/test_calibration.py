"""The fitted linear model, and an electrolyser on the same curtailment, against the closed forms."""

import numpy as np
from hypothesis import given
from hypothesis.strategies import floats

from experiments import hourly, theory
from tests.helpers.formulas import (
    FIXED_COST,
    close,
    curtailed_fleet_mw,
    few_examples,
    linear_scenario,
    slopes,
    upper_leg_shares,
)
from tests.helpers.worlds import build


@few_examples
@given(slopes, upper_leg_shares)
def test_hydrogen_and_the_calibration(slope, leg_share):
    mw = curtailed_fleet_mw(slope, leg_share)
    at = hourly.Snapshot(linear_scenario(slope), {"wind": mw})
    expected = theory.hydrogen_screening(theory.average_curtailment(mw, 1000, slope), 0.49)
    whole = (expected.capacity_factor, 1, expected.avoided_t_per_mw_year * mw)
    assert hourly.electrolyser(at, "north", mw, 0.49) == close(whole)
    assert hourly.electrolyser(at, "north", (mw - 1000) / 2, 0.49).captured_share == close(0.75)
    assert hourly.electrolyser(at, "south", mw, 0.49).captured_share == close(0), "the spill cannot reach it"
    curve, hours_per_mw, edge = hourly.calibrate(at, "wind")
    assert curve.curtailed_mw(mw) == close(mw - 1000, 2e-3)
    assert curve.marginal_curtailment(mw) == close(theory.marginal_curtailment(mw, 1000, slope))
    assert hours_per_mw == close(8760 * 1000 / (slope * mw**2), 0.06)
    assert edge == close(1000 / mw)


@few_examples
@given(floats(500, 3000), floats(0.8, 1.3))
def test_the_shifting_model_is_exact_where_wind_is_steady_and_the_room_falls_evenly(more_mw, times):
    room_mw = 2000 + 6000 * (np.arange(2000) + 0.5) / 2000
    wind = {"zone": "a", "availability": 0.5, "fixed_cost_per_mw_year": FIXED_COST}
    scenario = build({"zones": {"a": {"demand_mw": room_mw}}, "sites": {"wind": wind}})
    curve = hourly.calibrate(hourly.Snapshot(scenario, {"wind": 6000 + more_mw}), "wind").curve
    assert (curve.onset_mw, curve.slope) == close((4000, 0.5), 3e-3)
    mw = times * (6000 + more_mw)
    found = hourly.site_figures(hourly.Snapshot(scenario, {"wind": mw})).loc["wind"]
    assert 8760 * mw * found["average_curtailment"] == close(curve.spill_mwh(mw), 0.01)
    assert found["marginal_capacity_factor"] == close(curve.marginal_capacity_factor(mw, 0.5), 3e-3)
    assert found["marginal_to_average"] == close(curve.marginal_to_average_ratio(mw), 0.01)
