"""The closed forms for a radial grid give what the search for any grid does."""

import numpy as np
import pytest

from abm.grid.kernels.acceptance import accept, deliverable_mw
from abm.grid.kernels.layout import BLOCK_HOURS, Graph
from abm.grid.kernels.prices import spread_prices

HOURS = BLOCK_HOURS + 37
CLOSE = {"rtol": 1e-9, "atol": 1e-9}


def amounts(rng, rows, most):
    """MW by row and hour. Many are zero, and half the hours have round numbers, which make exact ties."""
    mw = rng.uniform(0, most, (rows, HOURS)) * (rng.random((rows, HOURS)) < 0.8)
    mw[:, ::2] = mw[:, ::2].round(-1)
    return mw


def random_tree(rng):
    """Returns the links of a tree, its headroom, and its graph with and without the walks of the closed form."""
    nodes = int(rng.integers(1, 10))
    names = rng.permutation(nodes)
    ends = np.array([rng.permutation(names[[node, rng.integers(node)]]) for node in range(1, nodes)], np.int64)
    graph, capacity_mw = Graph.of(nodes, ends.reshape(-1, 2)), amounts(rng, nodes - 1, 120)
    assert graph.walks is not None
    return nodes, np.vstack([amounts(rng, nodes, 150), capacity_mw, capacity_mw]), (graph, graph._replace(walks=None))


def random_offers(rng, nodes):
    count = int(rng.integers(1, 9))
    cost = rng.integers(rng.integers(1, 4), size=(count, 1)).astype(float)
    return rng.integers(nodes, size=count), amounts(rng, count, 60), cost, np.zeros(count, np.int64)


@pytest.mark.parametrize("seed", range(60))
def test_both_accept_the_same_and_leave_the_same_prices(seed):
    rng = np.random.default_rng(seed)
    nodes, headroom, graphs = random_tree(rng)
    headrooms = headroom, headroom.copy()
    for _ in range(4):
        node_of, offered, cost, tie_break = random_offers(rng, nodes)
        quick, searched = (
            accept(own, graph, node_of, offered, cost, tie_break) for own, graph in zip(headrooms, graphs, strict=True)
        )
        np.testing.assert_allclose(quick * offered, searched * offered, **CLOSE)
        assert np.array_equal((quick == 1)[offered > 0], (searched == 1)[offered > 0])
    # They may have served different demand so far. Once all that can be is served, the flows on a tree are unique.
    for own, graph in zip(headrooms, graphs, strict=True):
        everywhere = np.arange(nodes)
        accept(own, graph, everywhere, np.full((nodes, HOURS), 1e3), np.zeros((nodes, 1)), 0 * everywhere)
    np.testing.assert_allclose(*headrooms, **CLOSE)
    cheapest = amounts(rng, nodes, 100)
    assert np.array_equal(*(spread_prices(cheapest, own, graphs[0]) for own in headrooms))


@pytest.mark.parametrize("inwards", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_both_find_the_same_supply_within_reach_of_a_store(seed, inwards):
    rng = np.random.default_rng(seed)
    nodes, headroom, graphs = random_tree(rng)
    accept(headroom, graphs[0], *random_offers(rng, nodes))
    node_of, offered, _, _ = random_offers(rng, nodes)
    others = int(rng.integers(nodes)), node_of, offered, rng.permutation(len(offered))[:, None], amounts(rng, 1, 200)[0]
    np.testing.assert_allclose(*(deliverable_mw(headroom, graph, *others, inwards) for graph in graphs), **CLOSE)


@pytest.mark.parametrize(
    "ends", [[(0, 1), (1, 2), (2, 0)], [(0, 1), (1, 0)], [(0, 1)]], ids=["a loop", "a pair and an island", "an island"]
)
def test_a_grid_that_is_no_tree_is_searched(ends):
    assert Graph.of(3, np.array(ends)).walks is None
