"""The compiled loops that find prices, which are per MWh. `layout` describes their arrays."""

import numpy as np

from abm.common.arrays import TINY_MW, Flags, Floats, Ints, Places
from abm.grid.kernels.compiling import compiled
from abm.grid.kernels.layout import BLOCK_HOURS, OPPOSITE_ROW, OWN_ROW, TO_NODE, Graph


@compiled()
def with_unused(cheapest: Floats, node_of: Ints, offered: Floats, share: Floats, cost: Floats) -> Floats:
    """Returns each node's cheapest unused cost, lowered to that of any of these offers that was not wholly accepted."""
    cheapest = cheapest.copy()
    for offer in range(len(node_of)):
        lowest, mw, taken, per_mwh = cheapest[node_of[offer]], offered[offer], share[offer], cost[offer]
        if len(per_mwh) == 1:
            fixed = per_mwh[0]
            for hour in range(len(mw)):
                lowest[hour] = min(lowest[hour], fixed if mw[hour] * (1 - taken[hour]) > TINY_MW else np.inf)
        else:
            for hour in range(len(mw)):
                lowest[hour] = min(lowest[hour], per_mwh[hour] if mw[hour] * (1 - taken[hour]) > TINY_MW else np.inf)
    return cheapest


def next_in_merit(demand_mw: Floats, offered: Floats, cost: Floats) -> Floats:
    """Returns each hour's cost of the first offer that is not used up, for one node whose offers' costs are fixed."""
    price = np.full(len(demand_mw), np.inf)
    _fill_next_in_merit(demand_mw.copy(), offered, cost[:, 0].copy(), np.argsort(cost[:, 0]), price)
    return price


@compiled(_nrt=False)
def _fill_next_in_merit(demand_mw: Floats, offered: Floats, cost: Floats, order: Ints, price: Floats) -> None:
    for offer in order:
        mw, per_mwh = offered[offer], cost[offer]
        for hour in range(len(demand_mw)):
            taken = min(mw[hour], demand_mw[hour])
            demand_mw[hour] -= taken
            price[hour] = min(price[hour], per_mwh if mw[hour] - taken > TINY_MW else np.inf)


def spread_prices(cheapest: Floats, headroom: Floats, graph: Graph, against_flow: bool = False) -> Floats:
    """Returns, by node and hour, the cheapest cost that can reach the node along arcs with headroom.

    With `against_flow`, it is the cheapest that the node can itself reach.
    """
    price = cheapest.copy()
    _spread(price, headroom, graph.first_arc, graph.arcs, OPPOSITE_ROW if against_flow else OWN_ROW)
    return price


@compiled(_nrt=False)
def _spread(price: Floats, headroom: Floats, first_arc: Places, arcs: Places, row_column: int) -> None:
    """Passes lower prices along the arcs, sweeping through the nodes one way and then the other, until none moves."""
    nodes = len(price)
    for first in range(0, price.shape[1], BLOCK_HOURS):
        last, is_forwards, lowered = first + BLOCK_HOURS, True, 1
        while lowered:
            lowered = 0
            for turn in range(nodes):
                node = turn if is_forwards else nodes - 1 - turn
                here = price[node, first:last]
                for arc in range(first_arc[node], first_arc[node + 1]):
                    there, spare = price[arcs[arc, TO_NODE], first:last], headroom[arcs[arc, row_column], first:last]
                    for hour in range(len(here)):
                        is_lower = (here[hour] < there[hour]) & (spare[hour] > TINY_MW)
                        there[hour] = here[hour] if is_lower else there[hour]
                        lowered += is_lower
            is_forwards = not is_forwards


@compiled()
def spread_in_time(cost: Floats, can_hold_more: Flags, holds_some: Flags) -> Floats:
    """Returns, for each hour, the lowest cost in any hour from which a store could bring energy to it."""
    lowest = cost.copy()
    for hour in range(1, len(cost)):
        if can_hold_more[hour - 1]:
            lowest[hour] = min(lowest[hour], lowest[hour - 1])
    for hour in range(len(cost) - 2, -1, -1):
        if holds_some[hour]:
            lowest[hour] = min(lowest[hour], lowest[hour + 1])
    return lowest
