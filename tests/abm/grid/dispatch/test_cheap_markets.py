"""An outside market displaces the sites that are dearer than it, and nothing else."""

import numpy as np
import pytest
from hypothesis import given, settings

from tests.helpers.dispatching import crowded, plant, run, shared_seeds


def two_sites(market, ranks=(0, 0), **plants):
    """Returns the output of two 70 MW sites that cost 1 and 9, the imports and the price, for 100 MW of demand."""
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


@given(shared_seeds)
@settings(max_examples=20)
def test_no_site_runs_while_a_cheaper_market_in_its_zone_could_sell_more(seed):
    spec = crowded(seed, one_cost=False)
    for one in spec["plants"].values():
        one["variable_cost_per_mwh"] += 50
    scenario, output, dispatch = run(spec, [2, 1, 0, 0, 1, 2])
    markets = dispatch.system.imports
    for zone, price, most_mw, mw in zip(
        markets.zone, markets.cost_per_mwh, markets.mw, dispatch.import_mw, strict=True
    ):
        for site in (site for site in scenario.sites if site.zone == zone):
            assert not np.any((price < site.variable_cost_per_mwh) & (mw < most_mw - 1e-5) & (output[site.name] > 1e-5))
