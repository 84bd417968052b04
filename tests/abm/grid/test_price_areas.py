"""Each price area has its own price, and the synchronous floor belongs to the hub's."""

import numpy as np
import pytest

from abm import EntryModel, InputError, load_scenario
from abm.grid.dispatch.merit_order import Stack
from abm.grid.system import System
from abm.market.settlement import settle_no_entry
from experiments import compare
from experiments.equilibria.cases import BENCHMARKS
from experiments.hourly import Snapshot, export_limits
from tests.helpers.oracles import textbook_entry
from tests.helpers.worlds import build

WIND = {"availability": {"duration_slope": 1.5}, "fixed_cost_per_mw_year": 140_000, "cost_rise_per_gw": 25_000}


def with_neighbour(link_mw=5, market=None, **neighbour):
    return {
        "years": 2,
        "zones": {"home": {"demand_mw": 9000}, "abroad": {"outside_market": market or {"price": 25}, **neighbour}},
        "links": {"cable": {"between": ["home", "abroad"], "capacity_mw": link_mw}},
        "plants": {"gas": {"zone": "home", "capacity_mw": 11_000, "variable_cost_per_mwh": 70}},
        "sites": {"wind": {"zone": "home", **WIND}},
        "market": {"hub": "home"},
        "developers": {"count": 10, "project_mw": 400},
    }


@pytest.mark.parametrize("pricing", ["national", "hub", "zonal"])
def test_a_neighbour_in_its_own_price_area_moves_the_price_only_as_far_as_its_link_allows(pricing):
    spec = with_neighbour(price_area="abroad", demand_mw=1000)
    spec["market"]["pricing"] = pricing
    scenario = build(spec)
    found, pays_mw = BENCHMARKS["average_cost"](scenario), (70 * 8760 * 0.4 - 140_000) / 25
    assert found.new_mw == pytest.approx([pays_mw], abs=0.5)
    assert found.accounts.demand_at_price_paid / 8760 == pytest.approx(9000 * 70 + 1000 * 25)
    assert found.accounts.rent / 8760 == pytest.approx(5 * (70 - 25))
    assert EntryModel(scenario).run().capacity["new_mw"].sum() == pytest.approx(pays_mw, abs=400)
    (warning,) = scenario.warnings
    assert "include the consumers and plants of abroad" in warning


@pytest.mark.parametrize(
    ("link_mw", "market", "is_warned"),
    [
        (5, {"price": 25}, True),
        (500, {"price": 25, "import_mw": 800, "export_mw": 0}, True),
        (500, {"price": 25, "import_mw": 0, "export_mw": 800}, True),
        (500, {"price": 25, "import_mw": 500, "export_mw": 500}, False),
        (9000, {"price": 25, "export_mw": 0}, False),
    ],
)
def test_a_market_that_could_set_the_national_price_through_too_small_a_link_is_warned_of(link_mw, market, is_warned):
    warnings = build(with_neighbour(link_mw, market)).warnings
    assert [("cable" in one, "zones.abroad.price_area" in one) for one in warnings] == [(True, True)] * is_warned


def test_a_market_at_the_hub_or_under_another_price_rule_is_not_warned_of():
    spec = with_neighbour()
    spec["market"]["pricing"] = "zonal"
    assert build(spec).warnings == load_scenario("textbook").warnings == ()


def test_naming_only_the_hubs_area_is_warned_of():
    (warning,) = load_scenario("textbook", {"zones.south.price_area": "gb"}).warnings
    assert "no price_area are not: north" in warning


def test_two_unlimited_markets_may_trade_across_a_border():
    spec = with_neighbour()
    spec["zones"]["home"]["outside_market"] = {"price": 60}
    with pytest.raises(InputError, match="price_area"):
        build(spec)
    spec["zones"]["abroad"]["price_area"] = "abroad"
    assert settle_no_entry(build(spec)).rent / 8760 == pytest.approx(5 * (60 - 25))


def test_a_site_beyond_a_border_gets_its_own_areas_price_and_the_price_follows_the_link_as_it_grows():
    scenario = load_scenario("textbook", {"zones.north.price_area": "north", "developers.project_mw": 100})
    zonal = load_scenario("textbook", {"market.pricing": "zonal", "developers.project_mw": 100})
    lifo_mw = textbook_entry(lambda limit: 1 / 2.5 - max(1 - limit**2, 0) / 3)
    assert BENCHMARKS["levelised_cost"](scenario).new_mw == pytest.approx([lifo_mw], abs=1)
    by_area, by_zone = (EntryModel(one, "tnuos").run().years.iloc[-1] for one in (scenario, zonal))
    assert by_area["grid_added_mw"] > 0
    figures = ["new_mw", "grid_added_mw", "consumer_price", "vre_gain"]
    assert by_area[figures].tolist() == pytest.approx(by_zone[figures].tolist())


def held_on(link_mw, far=None, **market):
    """Returns what meets a floor of 900 MW: a cheap plant beyond a link, a dear one at the hub, and a must-run one."""
    spec = {
        "zones": {"hub": {"demand_mw": 3000}, "far": far or {}},
        "links": {"line": {"between": ["hub", "far"], "capacity_mw": link_mw}},
        "plants": {
            "cheap": {"zone": "far", "capacity_mw": 4000, "variable_cost_per_mwh": 45},
            "dear": {"zone": "hub", "capacity_mw": 4000, "variable_cost_per_mwh": 110},
            "nuclear": {"zone": "far", "capacity_mw": 100, "variable_cost_per_mwh": 9, "must_run": True},
        },
        "sites": {"wind": {"zone": "hub", **WIND}},
        "market": {"hub": "hub", "snsp_limit": 0.7, **market},
    }
    stack = Stack(System.of(build(spec)), 0)
    assert not np.any(stack.floor_shortfall_mw > 1e-6)
    return stack.plant_mw[:, 0].tolist()


def test_any_plant_in_the_hubs_area_meets_the_floor_as_far_as_the_links_allow():
    assert held_on(50_000) == pytest.approx([800, 0, 100])
    assert held_on(350) == pytest.approx([250, 550, 100])
    assert held_on(50_000, floor_zones=["hub"]) == pytest.approx([0, 800, 100])


@pytest.mark.parametrize(("cost", "share"), [(69, 500 / 700), (71, 0)])
def test_a_floor_that_is_met_behind_a_full_link_is_warned_of_with_its_size(cost, share):
    spec = with_neighbour(700) | {"years": 1}
    spec["zones"]["abroad"], spec["market"]["min_synchronous_mw"] = {}, 500
    spec["plants"]["far"] = {"zone": "abroad", "capacity_mw": 900, "variable_cost_per_mwh": cost}
    spec["sites"]["wind"] |= {"zone": "abroad", "availability": np.ones(24), "existing_mw": 700, "max_mw": 0}
    result = compare(build(spec), ["lifo"])
    assert result.summary.loc["lifo", ["curtailed_share", "floor_blocking_share"]].tolist() == pytest.approx(
        [share] * 2
    )
    assert any("market.floor_zones" in warning for warning in result.warnings) == bool(share)


def test_the_best_export_limit_beyond_a_border_is_judged_at_the_hubs_price():
    by_area, by_zone = (
        export_limits(Snapshot(load_scenario("textbook", keys), {"north_wind": 3000}))
        for keys in ({"zones.north.price_area": "north"}, {"market.pricing": "zonal"})
    )
    assert by_area.equals(by_zone)


def test_neither_demand_nor_plants_in_another_area_count_towards_the_floor():
    assert held_on(50_000, {"price_area": "abroad", "demand_mw": 8000}) == pytest.approx([0, 900, 100])


@pytest.mark.parametrize(
    ("zone", "message"), [("fra", "not a zone. Choose from: hub, far"), ("far", "not in the hub's price area")]
)
def test_a_floor_zone_must_be_a_zone_of_the_hubs_area(zone, message):
    with pytest.raises(InputError, match=message):
        held_on(100, {"price_area": "abroad"}, floor_zones=[zone])
