"""A new project's best export limit, against the closed forms, and the charges that it is found at."""

import pytest
from hypothesis import given
from hypothesis.strategies import floats

from abm import load_scenario
from experiments import hourly, theory
from tests.helpers.formulas import FIXED_COST, close, few_examples, linear_scenario, slopes


@few_examples
@given(slopes, floats(0.25, 0.35), floats(5e3, 9e4), floats(1, 1.1))
def test_the_best_tec_viability_and_the_critical_capacity_factor(slope, nearby, charge, loss_ratio):
    scenario = linear_scenario(slope, price=theory.remote_price_per_mwh(FIXED_COST, nearby, loss_ratio), charge=charge)
    (found,) = hourly.export_limits(scenario).to_dict("records")
    cost_ratio, potential = theory.link_cost_ratio(charge, FIXED_COST, loss_ratio), 1 / (1 + slope)
    best, critical = (
        theory.best_tec(cost_ratio, nearby, slope),
        theory.viability(cost_ratio, nearby, slope, loss_ratio)[2],
    )
    assert found["best_tec_share"] == close(best.share)
    assert found["hours_above_tec"] == pytest.approx(8760 * best.curtailed_time_share, abs=1.5)
    assert found["capacity_factor_within_tec"] == close(potential - best.curtailment)
    assert found["capacity_factor_within_tec"] >= theory.least_capacity_factor(potential, *best[:2])
    assert found["critical_capacity_factor"] == close(critical)
    assert found["viable"] == (potential >= critical)


def test_each_charge_on_the_way_to_the_hub_is_listed_with_the_tec_that_comes_before_it():
    limits = hourly.export_limits(load_scenario("gb")).set_index("site")
    assert list(limits["charge_per_mw_year"]["onshore_north"]) == pytest.approx([0.7 * 32_200, 0.7 * 93_740])
    assert list(limits["from_tec_mw"]["onshore_south"]) == pytest.approx([0, 4000 / 0.7])
    assert limits.loc["solar", ["charge_per_mw_year", "best_tec_share"]].tolist() == [0, 1]
    assert hourly.export_limits(load_scenario("textbook", {"links.border.expansion": []})).empty


def test_a_charge_is_found_beyond_a_route_that_cannot_grow_and_zonal_congestion_does_not_cut_the_tec():
    links = {
        "direct": {"between": ["north", "south"], "capacity_mw": 50},
        "first": {"between": ["north", "middle"], "capacity_mw": 2000},
        "second": {"between": ["middle", "south"], "capacity_mw": 0, "expansion": [{"cost_per_mw_year": 22_540}]},
    }
    scenario = load_scenario("textbook", {"zones.middle": {}, "links": links, "market.pricing": "zonal"})
    (found,) = hourly.export_limits(hourly.Snapshot(scenario, {"north_wind": 2000})).to_dict("records")
    assert [found[name] for name in ("from_tec_mw", "charge_per_mw_year", "best_tec_share")] == close(
        [50, 22_540, 0.93]
    )
