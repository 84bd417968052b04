"""A zone's best mix, and where entry stops, against the closed forms."""

from hypothesis import given
from hypothesis.strategies import floats

from experiments import hourly, theory
from tests.helpers.formulas import close, curtailed_fleet_mw, few_examples, linear_scenario, slopes, upper_leg_shares


@few_examples
@given(slopes, upper_leg_shares, floats(40, 90))
def test_the_best_mix_and_where_entry_stops(slope, leg_share, price):
    scenario, mw = linear_scenario(slope, price=price), curtailed_fleet_mw(slope, leg_share)
    found = hourly.zone_mix(scenario, "north", theory.average_curtailment(mw, 1000, slope))
    assert found["capacity_mw"]["wind"] == close(mw)
    fixed = price * 8760 * (1 / (1 + slope) - theory.marginal_curtailment(mw, 1000, slope))
    wind = {"zone": "north", "availability": {"duration_slope": slope}, "fixed_cost_per_mw_year": fixed}
    scenario = linear_scenario(slope, price=price, sites={"wind": wind})
    assert hourly.zone_mix(scenario, "north", 0.2, aim="profit")["capacity_mw"]["wind"] == close(mw)
    path = hourly.growth(hourly.Snapshot(scenario, {"wind": 0.97 * mw}), {"wind": 1.04 * mw}, points=3)
    assert theory.entry_mw(path["capacity_mw"], path["marginal_profit_per_mw_year"]) == close(mw)
