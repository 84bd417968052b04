"""Screening and the capacity credit, against the closed forms and the energy that goes unserved."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import floats

from abm import load_scenario
from experiments import hourly, theory
from tests.helpers.formulas import (
    FIXED_COST,
    THERMAL_COSTS,
    close,
    few_examples,
    linear_scenario,
    slopes,
)
from tests.helpers.worlds import build, newbery


@few_examples
@given(slopes, floats(2000, 9000), floats(91, 4000))
def test_screening_reliability_options_the_capacity_credit_and_the_social_value(slope, mw, strike):
    spec = newbery(0.25) | {"zones": {"a": {"demand_mw": 5500}}}
    spec["sites"]["wind"]["availability"] = {"duration_slope": slope}
    at = hourly.Snapshot(build(spec), {"wind": mw})
    screened, credit = hourly.screening(at, THERMAL_COSTS), hourly.capacity_credit(at, "wind", 8)
    at_peaker, at_shortage = (
        theory.output_exceeded(1 - hours / 8760, slope) for hours in (THERMAL_COSTS.peaker_hours, 8)
    )
    assert screened[:2] == pytest.approx((5500 - mw * at_peaker, mw * (at_peaker - at_shortage)), abs=1)
    assert screened[:2] == pytest.approx(at.accounts.adaptive_mw[:2])
    assert credit.credit == pytest.approx(at_shortage / 2)
    assert credit.credit == pytest.approx(theory.capacity_credit(*credit.years.to_numpy().T, 8))
    assert hourly.reliability_option_per_mw_year(at, strike) == close(
        THERMAL_COSTS.reliability_option_per_mw_year(strike)
    )
    left = 1 / (1 + slope) - theory.marginal_curtailment(mw, 0.75 * 5500, slope)
    expected = theory.wind_surplus_per_mw_year(THERMAL_COSTS, 120_132, 7, left, screened[2]["wind"], credit.credit)
    assert hourly.site_figures(at)["social_profit_per_mw_year"]["wind"] == pytest.approx(expected, abs=60)


def test_the_capacity_credit_is_the_firm_capacity_that_more_wind_replaces_over_all_weather_years():
    scenario = load_scenario("ireland", {"synthetic.years": 3})
    found = hourly.capacity_credit(hourly.Snapshot(scenario, {"wind": 8000}), "wind", 100)
    assert found.years["lost_load_hours"].mean() == 100
    assert len(found.years) == 3

    def unserved_mwh(wind_mw, firm_mw):
        residual_mw = scenario.hourly["zones", "island", "demand_mw"] - wind_mw * scenario.sites[0].availability
        return np.maximum(residual_mw - firm_mw, 0).sum()

    before = unserved_mwh(8000, found.firm_mw)
    assert unserved_mwh(8010, found.firm_mw - 10 * found.credit) == pytest.approx(before, abs=1)
    assert unserved_mwh(8010, found.firm_mw) < before - 50


def test_levelled_demand_spreads_the_lost_load_over_a_growing_record():
    year = 1000 + np.arange(8760.0) / 10
    wind = {"zone": "a", "availability": 0.2, "fixed_cost_per_mw_year": FIXED_COST}
    scenario = build({"zones": {"a": {"demand_mw": np.r_[year, 1.2 * year + 1e-3]}}, "sites": {"wind": wind}})
    hours = [
        list(hourly.capacity_credit(scenario, "wind", 8, level_demand=on).years["lost_load_hours"])
        for on in (False, True)
    ]
    assert hours == [[0, 16], [8, 8]]


def test_exports_earn_no_capacity_credit_and_a_low_price_spills_for_an_electrolyser():
    market = {"price": np.where(np.arange(8760) % 10, 50.0, -10.0), "import_mw": 0}
    zones = {"north": {"outside_market": market}, "south": {"demand_mw": np.linspace(1500, 3000, 8760)}}
    links = {"border": {"between": ["north", "south"], "capacity_mw": 0}}
    at = hourly.Snapshot(linear_scenario(1.5, zones=zones, links=links), {"wind": 1000})
    assert hourly.capacity_credit(at, "wind", 8)[:2] == (0, pytest.approx(2998.6, abs=0.1))
    assert hourly.electrolyser(at, "north", 1000, 0.5)[:2] == close((0.04, 1))
