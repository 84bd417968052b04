"""Accepts offers, as far as demand and the links allow, by the quickest loops that fit the grid.

Accepting offers one after another, each along any path with headroom, is exactly optimal on any graph, and nothing
accepted is ever taken back. That is because the injections that a transport network can carry form a polymatroid.
`layout` describes the arrays.
"""

import numpy as np

from abm.common.arrays import TINY_MW, Floats, Ints
from abm.grid.kernels import meshed, radial
from abm.grid.kernels.layout import ORDER, TIER_ROWS, Graph

_ONE_NODE = Graph.of(1, np.zeros((0, 2), dtype=np.int64))


def accept(headroom: Floats, graph: Graph, node_of: Ints, offered: Floats, cost: Floats, tie_break: Ints) -> Floats:
    """Accepts offers by lowest `cost`, then lowest `tie_break`, and pro rata where both tie. Returns their shares.

    `offered` is in MW, by offer and hour. `cost` has that shape too, or a single column for all hours. The accepted MW
    are taken out of `headroom` in place.
    """
    tiers = np.empty((len(TIER_ROWS), len(offered)), dtype=np.int64)
    tiers[ORDER] = np.arange(len(offered))
    if graph.walks is None or cost.shape[1] > 1:
        return meshed.accept(headroom, graph, node_of, offered, cost, tie_break, tiers)
    meshed.sort_into_tiers(tiers, node_of, cost, 0, tie_break)
    return radial.accept(headroom, graph.walks, graph.centre, node_of, offered, tiers)


def accept_without_network(demand_mw: Floats, offered: Floats, cost: Floats) -> Floats:
    """Accepts the cheapest offers up to each hour's demand, which is used up in place. Returns each one's share."""
    node_of = tie_break = np.zeros(len(offered), dtype=np.int64)
    return accept(demand_mw[None], _ONE_NODE, node_of, offered, cost, tie_break)


def has_unserved_demand(headroom: Floats, nodes: int) -> bool:
    """Returns whether any demand is still to be served."""
    return bool(headroom[:nodes].max() > TINY_MW)


def deliverable_mw(
    headroom: Floats,
    graph: Graph,
    node: int,
    node_of: Ints,
    offered: Floats,
    order: Ints,
    most_mw: Floats,
    inwards: bool,
) -> Floats:
    """Returns how much of each offer, taken in `order`, could flow to a node after a finished dispatch.

    If not `inwards`, the flow is from the node to each offer's. `order` has a column for each hour, or one for all. The
    answer is by position in the order and by hour, and each hour's total is no more than `most_mw`.
    """
    most_mw = np.array(most_mw, dtype=float)  # The loops are then compiled for one type of array.
    if graph.walks is None or order.shape[1] > 1:
        return meshed.deliverable_mw(headroom, graph, node, node_of, offered, order, most_mw, inwards)
    return radial.deliverable_mw(headroom, graph.walks[node], node_of, offered, order[:, 0].copy(), most_mw, inwards)
