"""The cost, prices and flows of dispatch match a linear program, and cases worked out on paper."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans
from numpy.testing import assert_allclose

from abm.grid.dispatch.merit_order import Stack
from abm.grid.fleet import offers_of
from abm.grid.system import System
from tests.helpers.dispatching import MOST_VRE_MW, build_once, crowded, hourly_cost, plant, run, shared_seeds
from tests.helpers.oracles import least_cost
from tests.helpers.worlds import with_features


@given(shared_seeds, booleans())
def test_cost_and_prices_equal_the_linear_program(seed, ranked):
    spec = crowded(seed)
    scenario, output, dispatch = run(spec, range(6) if ranked else [0] * 6)
    cost, _ = least_cost(spec)
    assert_allclose(hourly_cost(scenario, output, dispatch), cost, atol=1e-5)
    for zone, price in zip(scenario.zones, dispatch.price, strict=True):
        with_more, _ = least_cost(spec, extra_demand={zone: 1e-4})
        assert_allclose(price, (with_more - cost) / 1e-4, atol=1e-2)


@given(shared_seeds)
def test_with_unequal_site_costs_the_rest_is_least_cost(seed):
    spec = crowded(seed, one_cost=False)
    scenario, output, dispatch = run(spec, [0, 1, 1, 0, 2, 2])
    assert_allclose(hourly_cost(scenario, output, dispatch), least_cost(spec, fixed_output=output)[0], atol=1e-4)


@given(shared_seeds)
def test_merit_order_is_least_cost_whatever_the_site_costs(seed):
    spec = crowded(seed, one_cost=False)
    scenario = build_once(spec)
    offers = offers_of({site: site.availability * site.existing_mw for site in scenario.sites})
    dispatch = Stack(System.of(scenario), MOST_VRE_MW, cheap_markets_first=False).finish(offers)
    output = dict(zip(spec["sites"], dispatch.unranked_mw, strict=True))
    assert_allclose(hourly_cost(scenario, output, dispatch), least_cost(spec)[0], atol=1e-5)


@given(shared_seeds, booleans())
@settings(max_examples=100)
def test_every_zone_balances_within_every_limit(seed, rough):
    scenario, output, dispatch = run(crowded(seed, one_cost=False, rough=rough), [0, 1, 0, 1, 2, 0])
    system, flow = dispatch.system, dispatch.flow_mw
    supply = dispatch.lost_load_mw.copy()
    np.add.at(supply, [site.zone for site in scenario.sites], list(output.values()))
    np.add.at(supply, system.plants.zone, dispatch.plant_mw)
    np.add.at(supply, system.imports.zone, dispatch.import_mw)
    np.add.at(supply, system.network.ends[:, 1], flow)
    np.add.at(supply, system.network.ends[:, 0], -flow)
    assert_allclose(supply, system.demand_mw, atol=1e-6)
    assert np.all(np.abs(flow) <= system.network.capacity_mw + 1e-6)
    assert np.all((dispatch.plant_mw >= 0) & (dispatch.plant_mw <= system.plants.mw + 1e-6))
    assert np.all((dispatch.import_mw <= system.imports.mw + 1e-6) & (-dispatch.import_mw <= system.export_mw + 1e-6))


def one_zone(plants, wind=0, **keys):
    site = {"zone": "a", "availability": 1, "existing_mw": wind, "fixed_cost_per_mw_year": 1}
    plants = {name: {"zone": "a", **plant} for name, plant in plants.items()}
    spec = {"zones": {"a": {"demand_mw": 100, **keys.pop("zone", {})}}, "plants": plants, "sites": {"wind": site}}
    return run(spec | keys, [0])


def test_at_equal_cost_plants_share_pro_rata_and_go_before_a_market():
    _, _, dispatch = one_zone(
        {"x": plant(50, 40), "y": plant(150, 40)}, zone={"outside_market": {"price": 40, "export_mw": 0}}
    )
    assert dispatch.plant_mw[:, 0] == pytest.approx([25, 75])
    assert dispatch.import_mw[0, 0] == pytest.approx(0)


def test_the_floor_counts_must_run_output_and_takes_the_cheapest_plants():
    plants = {"dear": plant(100, 90), "cheap": plant(15, 50), "nuclear": plant(10, 99, must_run=True)}
    _, output, dispatch = one_zone(plants, wind=200, market={"snsp_limit": 0.7, "min_synchronous_mw": 20})
    assert dispatch.plant_mw[:, 0] == pytest.approx([5, 15, 10])
    assert (output["wind"][0], dispatch.price[0, 0]) == pytest.approx((70, 0))


def test_must_run_output_never_sets_the_price():
    _, _, dispatch = one_zone({"nuclear": plant(130, 10, must_run=True), "gas": plant(50, 60)})
    assert (dispatch.price[0, 0], dispatch.must_run_spill_mw[0]) == pytest.approx((60, 30))


def test_a_shortfall_is_lost_load_and_an_unmet_floor_is_measured():
    _, _, dispatch = one_zone({"gas": plant(30, 60)}, wind=50, market={"min_synchronous_mw": 45})
    assert (dispatch.lost_load_mw[0, 0], dispatch.price[0, 0]) == pytest.approx((20, 6000))
    assert dispatch.floor_shortfall_mw[0] == pytest.approx(15)


@pytest.mark.parametrize("seed", range(12))
def test_a_start_that_is_reused_for_a_stores_schedule_gives_what_a_new_one_does(seed):
    spec = with_features(crowded(seed, rough=seed % 2 == 0), seed, ["storage", "storage"])
    scenario, _, dispatch = run(spec, [0] * 6)
    assert dispatch.system.unscheduled is not None
    offers = offers_of({site: site.availability * site.existing_mw for site in scenario.sites})
    reused, new = Stack.start(dispatch.system, MOST_VRE_MW), Stack(dispatch.system, MOST_VRE_MW)
    assert offers.mw * reused.accept_rank(offers) == pytest.approx(offers.mw * new.accept_rank(offers), abs=1e-9)
    assert reused.finish().plant_mw == pytest.approx(new.finish().plant_mw, abs=1e-9)
