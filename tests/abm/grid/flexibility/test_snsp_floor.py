"""EirGrid's SNSP limit, which counts exports, matches closed forms and a linear program."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, integers
from numpy.testing import assert_allclose

from abm.market.settlement import settle_no_entry
from experiments.equilibria.cases import BENCHMARKS
from tests.helpers.dispatching import crowded, hourly_cost, run
from tests.helpers.oracles import area_demand_mw, hub_area, least_cost
from tests.helpers.worlds import build, with_features

seeds = integers(0, 2**32)


EIRGRID = {"snsp_limit": 0.8, "snsp_base": "demand_and_exports"}


def island(wind_mw=5000, price=40, export_mw=500, gas_mw=4000, market=EIRGRID):
    wind = {"zone": "a", "availability": 1, "existing_mw": wind_mw, "max_mw": 0, "fixed_cost_per_mw_year": 120_000}
    return {
        "zones": {"a": {"demand_mw": 3000, "outside_market": {"price": price, "import_mw": 0, "export_mw": export_mw}}},
        "plants": {"gas": {"zone": "a", "capacity_mw": gas_mw, "variable_cost_per_mwh": 90}},
        "sites": {"wind": wind},
        "market": market,
    }


@pytest.mark.parametrize(
    ("keys", "delivered_mw", "price"),
    [
        ({}, 0.8 * (3000 + 500), 0),
        ({"market": {"snsp_limit": 0.8}}, 0.8 * 3000 + 500, 0),
        # Each MW exported needs 0.2 MW of gas, which costs 18.
        ({"price": 17}, 0.8 * 3000, 0),
        ({"gas_mw": 650}, 4 * 650, 0),
        # All the wind is used. One more MW of it lets 1.25 MW out, with 0.25 MW of gas.
        ({"wind_mw": 2600}, 2600, 1.25 * 40 - 0.25 * 90),
    ],
)
def test_exports_need_their_share_of_synchronous_output(keys, delivered_mw, price):
    accounts = settle_no_entry(build(island(**keys)))
    assert accounts.delivered_mwh / 8760 == pytest.approx(delivered_mw, abs=0.01)
    assert accounts.demand_at_price_paid / accounts.demand_mwh == pytest.approx(price, abs=1e-3)
    assert (accounts.lost_network_mwh, accounts.floor_unmet_hours) == (0, 0)


@pytest.mark.parametrize(
    ("keys", "is_warned"),
    [
        ({}, True),
        ({"export_mw": 0}, False),
        ({"wind_mw": 2400}, False),
        ({"market": {"snsp_limit": 0.8, "min_synchronous_mw": 700}}, False),
        ({"market": {"snsp_limit": 0.8, "snsp_base": "demand"}}, False),
    ],
)
def test_the_default_is_warned_of_where_exports_make_the_two_differ(keys, is_warned):
    spec = island(**{"market": {"snsp_limit": 0.8}, **keys})
    assert ["market.snsp_base" in warning for warning in build(spec).warnings] == [True] * is_warned
    on_eirgrids = spec | {"market": spec["market"] | EIRGRID}
    default_mwh, eirgrid_mwh = (settle_no_entry(build(one)).delivered_mwh for one in (spec, on_eirgrids))
    assert (default_mwh > eirgrid_mwh + 1) == (is_warned or "snsp_base" in spec["market"])


@pytest.mark.parametrize("wind_mw", [2700, 5000])
def test_a_plant_that_may_not_meet_the_floor_is_synchronous_all_the_same(wind_mw):
    spec = island(wind_mw, export_mw=4000, price=10, market=EIRGRID | {"hub": "a", "floor_zones": ["a"]})
    spec["zones"]["b"], spec["links"] = {}, {"line": {"between": ["a", "b"], "capacity_mw": 1000}}
    spec["plants"]["hydro"] = {"zone": "b", "capacity_mw": 200, "variable_cost_per_mwh": 5}
    _, output, dispatch = run(spec, [0])
    assert dispatch.plant_mw[:, 0] == pytest.approx([600, 200])
    assert output["wind"][0] == pytest.approx(min(wind_mw, 4 * (600 + 200)))


def one_zone_area(seed, has_neighbour):
    """A zone with two markets, between which it can pass power on, and perhaps a neighbour with plants of its own."""
    rng, hours = np.random.default_rng(seed), 24

    def market():
        return {"price": rng.uniform(-10, 90, hours), "import_mw": rng.uniform(0, 80), "export_mw": rng.uniform(0, 150)}

    def plant(zone, mw):
        return {"zone": zone, "capacity_mw": mw, "variable_cost_per_mwh": rng.uniform(30, 120)}

    wind = {"zone": "a", "availability": rng.uniform(0, 1, hours), "existing_mw": 400, "variable_cost_per_mwh": 4}
    spec = {
        "zones": {"a": {"demand_mw": rng.uniform(150, 300, hours), "outside_markets": {"x": market(), "y": market()}}},
        "links": {},
        "plants": {"small": plant("a", 70), "medium": plant("a", 100), "large": plant("a", 300)},
        "sites": {"wind": wind | {"fixed_cost_per_mw_year": 4e4, "max_mw": 900}},
        "market": {"hub": "a", "min_synchronous_mw": rng.uniform(0, 70), "value_of_lost_load": 400} | EIRGRID,
    }
    if has_neighbour:
        spec["zones"]["b"] = {"demand_mw": rng.uniform(50, 200, hours), "price_area": "b"}
        spec["plants"] |= {"first": plant("b", 90), "second": plant("b", 200)}
        spec["links"]["cable"] = {"between": ["b", "a"], "capacity_mw": 120}
    return spec


@given(seeds, booleans())
@settings(max_examples=10)
def test_cost_and_the_worth_of_more_wind_equal_the_linear_program(seed, has_neighbour):
    spec = one_zone_area(seed, has_neighbour)
    scenario, output, dispatch = run(spec, [0])
    cost, _ = least_cost(spec)
    assert_allclose(hourly_cost(scenario, output, dispatch), cost, atol=0.5)
    spec["sites"]["wind"]["existing_mw"] += 0.01
    saved_per_mw = (cost - least_cost(spec)[0]) / 0.01
    assert_allclose(
        np.maximum(dispatch.price[0] - 4, 0) * spec["sites"]["wind"]["availability"], saved_per_mw, atol=0.05
    )


@pytest.mark.parametrize("seed", range(2))
def test_the_planner_equals_the_linear_program(seed):
    spec = one_zone_area(seed, has_neighbour=bool(seed))
    planner, (hourly, built) = BENCHMARKS["planner"](build(spec)), least_cost(spec, build=True)
    assert planner.new_mw[0] > 0
    assert planner.optimality_gap is not None
    assert planner.accounts.system_cost == pytest.approx(hourly.mean() * 8760 + built, abs=3000)


@given(seeds, booleans(), booleans())
@settings(max_examples=20)
def test_on_any_grid_and_with_storage_no_export_breaks_the_limit(seed, one_cost, has_store):
    features = ["snsp", "markets", "areas", "shared_floor"] + (["storage"] if has_store else [])
    spec = with_features(crowded(seed, one_cost=one_cost), seed, features)
    _, output, dispatch = run(spec, [0, 1, 0, 2, 1, 0])
    area = hub_area(spec)
    synchronous_mw = sum(
        mw for mw, one in zip(dispatch.plant_mw, spec["plants"].values(), strict=True) if one["zone"] in area
    )
    vre_mw = sum(output[name] for name, site in spec["sites"].items() if site["zone"] in area)
    non_synchronous_mw = vre_mw + dispatch.system.net_release_mw
    is_exporting = synchronous_mw + non_synchronous_mw > area_demand_mw(spec) + 0.01
    most_mw = spec["market"]["snsp_limit"] * (synchronous_mw + non_synchronous_mw)
    assert np.all(non_synchronous_mw[is_exporting] <= most_mw[is_exporting] + 0.01)
