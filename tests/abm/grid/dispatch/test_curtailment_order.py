"""Wind and solar are curtailed by rank, and pro rata within a rank, on random meshed grids."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import integers
from numpy.testing import assert_allclose

from tests.helpers.dispatching import crowded, run, shared_seeds
from tests.helpers.oracles import fair_shares


@given(integers(0, 2**32))
@settings(max_examples=100)
def test_each_rank_is_shared_pro_rata(seed):
    spec = crowded(seed, hours=8)
    spec["plants"], spec["market"]["min_synchronous_mw"] = {}, 0
    for zone in spec["zones"].values():
        zone.pop("outside_market", None)
    ranks = dict(zip(spec["sites"], [0, 0, 0, 0, 1, 1], strict=False))
    scenario, output, _ = run(spec, ranks.values())
    for hour in range(scenario.hours):
        ahead = dict.fromkeys(spec["zones"], 0.0)
        for rank in (0, 1):
            sites = {name: site for name, site in spec["sites"].items() if ranks[name] == rank}
            potential = {name: site["availability"][hour] * site["existing_mw"] for name, site in sites.items()}
            offered = {zone: sum(mw for name, mw in potential.items() if sites[name]["zone"] == zone) for zone in ahead}
            share = fair_shares(spec, hour, ahead, offered)
            for name, site in sites.items():
                assert output[name][hour] == pytest.approx(share[site["zone"]] * potential[name], abs=1e-6)
                ahead[site["zone"]] += output[name][hour]


@given(shared_seeds)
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


@given(shared_seeds)
def test_fact_5_rank_does_not_change_total_output(seed):
    spec = crowded(seed, one_cost=False, rough=True)
    assert_allclose(sum(run(spec, range(6))[1].values()), sum(run(spec, [0] * 6)[1].values()), atol=1e-5)
