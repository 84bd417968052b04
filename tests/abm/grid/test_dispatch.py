"""Dispatch on random meshed grids, against a linear program and against the definition of pro rata."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, integers
from numpy.testing import assert_allclose

from abm.grid.curtailment.operation import Operation
from abm.grid.dispatch.stack import Stack
from abm.grid.fleet import Connection, by_rank, offers_of
from abm.grid.flexibility.response import DispatchOptions
from abm.grid.system import System
from regimes import ConnectionTerms
from tests.helpers.oracles import fair_shares, least_cost
from tests.helpers.worlds import build, random_spec

seeds = integers(0, 2**32)


def crowded(seed, **options):
    """A grid with enough wind and solar on it to be curtailed."""
    spec = random_spec(seed, zones=6, sites=6, **options)
    for index, site in enumerate(spec["sites"].values()):
        site["existing_mw"] += 100 * (index + 1)
    return spec


def run(spec, ranks):
    """The scenario, each site's output, and the rest of the dispatch."""
    scenario = build(spec)
    pairs = zip(scenario.sites, ranks, strict=False)
    fleet = [Connection(site, site.existing_mw, ConnectionTerms(rank=rank)) for site, rank in pairs]
    grid = Operation(System.of(scenario), by_rank(fleet), DispatchOptions(1e4))
    shares = {site: share for rank in grid.shares() for site, share in rank.items()}
    output = {site.name: shares[site] * site.availability * site.existing_mw for site in scenario.sites}
    return scenario, output, grid.dispatch


def hourly_cost(scenario, output, dispatch):
    system = dispatch.system
    return (
        sum(output[site.name] * site.variable_cost_per_mwh for site in scenario.sites)
        + (dispatch.plant_mw * system.plants.cost_per_mwh).sum(axis=0)
        + (dispatch.import_mw * system.imports.cost_per_mwh).sum(axis=0)
        + dispatch.lost_load_mw.sum(axis=0) * system.value_of_lost_load
    )


@given(seeds, booleans())
def test_cost_and_prices_equal_the_linear_program(seed, ranked):
    spec = crowded(seed)
    scenario, output, dispatch = run(spec, range(6) if ranked else [0] * 6)
    cost, _ = least_cost(spec)
    assert_allclose(hourly_cost(scenario, output, dispatch), cost, atol=1e-5)
    for zone, price in zip(scenario.zones, dispatch.price, strict=True):
        with_more, _ = least_cost(spec, extra_demand={zone: 1e-4})
        assert_allclose(price, (with_more - cost) / 1e-4, atol=1e-2)


@given(seeds)
def test_with_unequal_site_costs_the_rest_is_least_cost(seed):
    spec = crowded(seed, one_cost=False)
    scenario, output, dispatch = run(spec, [0, 1, 1, 0, 2, 2])
    assert_allclose(hourly_cost(scenario, output, dispatch), least_cost(spec, fixed_output=output)[0], atol=1e-4)


@given(seeds)
def test_merit_order_is_least_cost_whatever_the_site_costs(seed):
    spec = crowded(seed, one_cost=False)
    scenario = build(spec)
    offers = offers_of({site: site.availability * site.existing_mw for site in scenario.sites})
    dispatch = Stack(System.of(scenario), 1e4, cheap_markets_first=False).finish(offers)
    output = dict(zip(spec["sites"], dispatch.unranked_mw, strict=True))
    assert_allclose(hourly_cost(scenario, output, dispatch), least_cost(spec)[0], atol=1e-5)


@given(seeds)
@settings(max_examples=100)
def test_each_rank_is_shared_pro_rata(seed):
    spec = crowded(seed)
    spec["plants"], spec["market"]["min_synchronous_mw"] = {}, 0
    for zone in spec["zones"].values():
        zone.pop("outside_market", None)
    ranks = dict(zip(spec["sites"], [0, 0, 0, 0, 1, 1], strict=False))
    scenario, output, _ = run(spec, ranks.values())
    for hour in range(0, scenario.hours, 3):
        ahead = dict.fromkeys(spec["zones"], 0.0)
        for rank in (0, 1):
            sites = {name: site for name, site in spec["sites"].items() if ranks[name] == rank}
            potential = {name: site["availability"][hour] * site["existing_mw"] for name, site in sites.items()}
            offered = {zone: sum(mw for name, mw in potential.items() if sites[name]["zone"] == zone) for zone in ahead}
            share = fair_shares(spec, hour, ahead, offered)
            for name, site in sites.items():
                assert output[name][hour] == pytest.approx(share[site["zone"]] * potential[name], abs=1e-6)
                ahead[site["zone"]] += output[name][hour]


@given(seeds, booleans())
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


@given(seeds)
def test_fact_4_a_later_entrant_never_lowers_earlier_output(seed):
    spec = crowded(seed, one_cost=False, rough=True)
    # An outside market that is priced between two sites' costs can put the cheaper one first, whatever their ranks.
    for market in filter(None, (zone.get("outside_market") for zone in spec["zones"].values())):
        market["price"] = np.where(market["price"] < 0, market["price"], market["price"] + 50)
    _, with_all, _ = run(spec, range(6))
    last = list(spec["sites"])[-1]
    spec["sites"][last]["existing_mw"] = 0
    _, without_last, _ = run(spec, range(6))
    for name in list(spec["sites"])[:-1]:
        assert_allclose(with_all[name], without_last[name], atol=1e-6)


@given(seeds)
def test_fact_5_rank_does_not_change_total_output(seed):
    spec = crowded(seed, one_cost=False, rough=True)
    assert_allclose(sum(run(spec, range(6))[1].values()), sum(run(spec, [0] * 6)[1].values()), atol=1e-5)


def one_zone(plants, wind=0, **keys):
    site = {"zone": "a", "availability": 1, "existing_mw": wind, "fixed_cost_per_mw_year": 1}
    plants = {name: {"zone": "a", **plant} for name, plant in plants.items()}
    spec = {"zones": {"a": {"demand_mw": 100, **keys.pop("zone", {})}}, "plants": plants, "sites": {"wind": site}}
    return run(spec | keys, [0])


def plant(mw, cost, **more):
    return {"capacity_mw": mw, "variable_cost_per_mwh": cost, **more}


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


def two_sites(market, ranks=(0, 0), **plants):
    """Demand of 100 MW, and 70 MW each from sites that cost 1 and 9. Gives their output, the imports and the price."""
    site = {"zone": "a", "availability": 1, "existing_mw": 70, "fixed_cost_per_mw_year": 1}
    spec = {
        "zones": {"a": {"demand_mw": 100, "outside_market": market}},
        "plants": {name: {"zone": "a", **plant} for name, plant in plants.items()},
        "sites": {"cheap": site | {"variable_cost_per_mwh": 1}, "dear": site | {"variable_cost_per_mwh": 9}},
    }
    _, output, dispatch = run(spec, ranks)
    return [output["cheap"][0], output["dear"][0], dispatch.import_mw[0, 0], dispatch.price[0, 0]]


@pytest.mark.parametrize("ranks", [(0, 0), (0, 1), (1, 0)])
@pytest.mark.parametrize(
    ("market", "expected"),
    [
        ({"price": 4}, [70, 0, 30, 4]),
        ({"price": 4, "import_mw": 12, "export_mw": 50}, [70, 18, 12, 9]),
        ({"price": 0.5}, [0, 0, 100, 0.5]),
        ({"price": 12}, [70, 70, -40, 12]),
    ],
)
def test_a_market_displaces_each_site_that_is_dearer_than_it_whatever_the_ranks(market, expected, ranks):
    assert two_sites(market, ranks) == pytest.approx(expected)


def test_a_market_that_cannot_trade_leaves_the_access_rule_alone():
    assert two_sites({"price": 4, "import_mw": 0, "export_mw": 0}) == pytest.approx([50, 50, 0, 1])


@pytest.mark.parametrize("market", [{"import_mw": 0, "export_mw": 5}, {"import_mw": 200, "export_mw": 0}])
@pytest.mark.parametrize(("ranks", "expected"), [((0, 0), [45, 45]), ((1, 0), [20, 70])])
def test_a_market_beyond_a_full_link_leaves_the_access_rule_alone_behind_it(market, ranks, expected):
    site = {"zone": "far", "availability": 1, "existing_mw": 70, "fixed_cost_per_mw_year": 1}
    spec = {
        "zones": {"hub": {"demand_mw": 500, "outside_market": {"price": 4, **market}}, "far": {}},
        "links": {"line": {"between": ["hub", "far"], "capacity_mw": 90}},
        "plants": {"gas": {"zone": "hub", **plant(600, 50)}},
        "sites": {"cheap": site | {"variable_cost_per_mwh": 1}, "dear": site | {"variable_cost_per_mwh": 9}},
        "market": {"hub": "hub"},
    }
    scenario, output, _ = run(spec, ranks)
    assert [output["cheap"][0], output["dear"][0]] == pytest.approx(expected)
    assert any("lies between the sites' variable costs in 100% of hours" in one for one in scenario.warnings)


def test_a_market_that_displaces_a_site_does_not_displace_a_cheaper_plant():
    assert two_sites({"price": 4, "export_mw": 0}, hydro=plant(20, 2)) == pytest.approx([70, 0, 10, 4])


@given(seeds)
@settings(max_examples=20)
def test_no_site_runs_while_a_cheaper_market_in_its_zone_could_sell_more(seed):
    spec = crowded(seed, one_cost=False)
    for plant in spec["plants"].values():
        plant["variable_cost_per_mwh"] += 50
    scenario, output, dispatch = run(spec, [2, 1, 0, 0, 1, 2])
    markets = dispatch.system.imports
    for zone, price, most_mw, mw in zip(
        markets.zone, markets.cost_per_mwh, markets.mw, dispatch.import_mw, strict=True
    ):
        for site in (site for site in scenario.sites if site.zone == zone):
            assert not np.any((price < site.variable_cost_per_mwh) & (mw < most_mw - 1e-5) & (output[site.name] > 1e-5))


def test_must_run_output_never_sets_the_price():
    _, _, dispatch = one_zone({"nuclear": plant(130, 10, must_run=True), "gas": plant(50, 60)})
    assert (dispatch.price[0, 0], dispatch.must_run_spill_mw[0]) == pytest.approx((60, 30))


def test_a_shortfall_is_lost_load_and_an_unmet_floor_is_measured():
    _, _, dispatch = one_zone({"gas": plant(30, 60)}, wind=50, market={"min_synchronous_mw": 45})
    assert (dispatch.lost_load_mw[0, 0], dispatch.price[0, 0]) == pytest.approx((20, 6000))
    assert dispatch.floor_shortfall_mw[0] == pytest.approx(15)
