"""The hourly loops that find prices, compiled by numba. `kernels` describes the arrays."""

import numpy as np

from abm.common.arrays import TINY_MW, Floats, Ints, Places
from abm.grid.kernels.compiling import compiled


@compiled()
def with_unused(cheapest: Floats, zone_of: Ints, offered: Floats, share: Floats, cost: Floats) -> Floats:
    """Each zone's cheapest unused offer, lowered to the cost of any of these that was not wholly accepted."""
    cheapest = cheapest.copy()
    for offer in range(len(zone_of)):
        lowest, mw, taken, per_mwh = cheapest[zone_of[offer]], offered[offer], share[offer], cost[offer]
        if len(per_mwh) == 1:
            fixed = per_mwh[0]
            for hour in range(len(mw)):
                lowest[hour] = min(lowest[hour], fixed if mw[hour] * (1 - taken[hour]) > TINY_MW else np.inf)
        else:
            for hour in range(len(mw)):
                lowest[hour] = min(lowest[hour], per_mwh[hour] if mw[hour] * (1 - taken[hour]) > TINY_MW else np.inf)
    return cheapest


@compiled()
def next_in_merit(room: Floats, offered: Floats, cost: Floats) -> Floats:
    """In a lone zone with fixed costs: that of the first offer not used up in serving `room`, which it empties."""
    price = np.full(len(room), np.inf)
    for offer in np.argsort(cost[:, 0]):
        mw, per_mwh = offered[offer], cost[offer, 0]
        for hour in range(len(room)):
            taken = min(mw[hour], room[hour])
            room[hour] -= taken
            price[hour] = min(price[hour], per_mwh if mw[hour] - taken > TINY_MW else np.inf)
    return price


@compiled()
def spread_prices(cheapest: Floats, room: Floats, first_arc: Places, arcs: Places) -> Floats:
    """For each zone and hour, the cheapest unused offer that can reach it along arcs with room."""
    price = cheapest.copy()
    for hour in range(room.shape[0]):
        changed = True
        while changed:
            changed = False
            for zone in range(len(first_arc) - 1):
                for arc in range(first_arc[zone], first_arc[zone + 1]):
                    if price[zone, hour] < price[arcs[arc, 0], hour] and room[hour, arcs[arc, 1]] > TINY_MW:
                        price[arcs[arc, 0], hour] = price[zone, hour]
                        changed = True
    return price
