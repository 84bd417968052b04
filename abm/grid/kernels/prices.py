"""The compiled loops that find prices, which are per MWh. `layout` describes their arrays."""

import numpy as np

from abm.common.arrays import TINY_MW, Flags, Floats, Ints, Places
from abm.grid.kernels.compiling import compiled
from abm.grid.kernels.layout import OWN_COLUMN, TO_NODE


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


@compiled()
def next_in_merit(headroom: Floats, offered: Floats, cost: Floats) -> Floats:
    """Returns each hour's cost of the first offer that is not used up, for one node whose offers' costs are fixed.

    `headroom` is the demand still to serve in each hour. It is used up in place.
    """
    price = np.full(len(headroom), np.inf)
    for offer in np.argsort(cost[:, 0]):
        mw, per_mwh = offered[offer], cost[offer, 0]
        for hour in range(len(headroom)):
            taken = min(mw[hour], headroom[hour])
            headroom[hour] -= taken
            price[hour] = min(price[hour], per_mwh if mw[hour] - taken > TINY_MW else np.inf)
    return price


@compiled()
def spread_prices(cheapest: Floats, headroom: Floats, first_arc: Places, arcs: Places) -> Floats:
    """Returns, by node and hour, the cheapest cost that can reach the node along arcs with headroom."""
    price = cheapest.copy()
    for hour in range(headroom.shape[0]):
        changed = True
        while changed:
            changed = False
            for node in range(len(first_arc) - 1):
                for arc in range(first_arc[node], first_arc[node + 1]):
                    reached = arcs[arc, TO_NODE]
                    if price[node, hour] < price[reached, hour] and headroom[hour, arcs[arc, OWN_COLUMN]] > TINY_MW:
                        price[reached, hour] = price[node, hour]
                        changed = True
    return price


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
