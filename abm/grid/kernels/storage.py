"""The loops of storage, compiled by numba."""

import numpy as np
from numpy.typing import NDArray

from abm.common.arrays import TINY_MW, Floats
from abm.grid.kernels.compiling import compiled

TIE_BREAK_PER_MWH = 1e-6

# The columns of `options`, each row of which is one way to have more energy in store.
_COST, _MWH, _HOUR = 0, 1, 2


@compiled()
def best_cycle(
    charge: tuple[Floats, Floats],
    release: tuple[Floats, Floats],
    spill_mw: Floats,
    least: float,
    energy_mwh: float,
    kept: float,
) -> Floats:
    """The net release in each hour that saves the most, for a store that starts and ends empty.

    `charge` and `release` are steps of MW and their worth per MWh. No charge costs less than `least`, which is what
    `spill_mw` costs. `kept` is the share of a charge that can be released. This is exact dynamic programming: the least
    cost of holding any level is convex, and `options` lists its slopes in order.

    Each hour the store first takes on every release that is worth anything, and so owes that energy. Charging, and
    dropping a release, are options for more. The cheapest options pay the debt, and the dearest that would overfill
    the store lapse. Ties go to the earliest charge and the earliest release, and no cycle is made for nothing.
    """
    (charge_mw, charge_cost), (release_mw, release_value) = charge, release
    hours = len(charge_mw)
    options = np.empty((hours * (charge_mw.shape[1] + release_mw.shape[1] + 1), 3))
    gained_mwh = np.zeros(hours)
    first, end, held_mwh = 0, 0, 0.0
    for hour in range(hours):
        for step in range(release_mw.shape[1]):
            mw, value = release_mw[hour, step], release_value[min(hour, len(release_value) - 1), step]
            # Releasing at a negative price could pay only as a way to waste energy.
            if mw > 0 and value > max(least, 0):
                _insert(options, first, end, value, mw, hour, True)
                gained_mwh[hour] -= mw
                end += 1
        for step in range(-1, charge_mw.shape[1]):
            mw, cost = spill_mw[hour], least - TIE_BREAK_PER_MWH
            if step >= 0:
                mw, cost = charge_mw[hour, step], max(charge_cost[min(hour, len(charge_cost) - 1), step], least)
            if mw > 0:
                _insert(options, first, end, cost / kept, mw * kept, hour, False)
                held_mwh += mw * kept
                end += 1
        owed_mwh = -gained_mwh[hour]
        while owed_mwh > 0 and first < end:
            used = min(owed_mwh, options[first, _MWH])
            gained_mwh[int(options[first, _HOUR])] += used
            options[first, _MWH] -= used
            owed_mwh -= used
            first += options[first, _MWH] <= 0
        while held_mwh > energy_mwh and first < end:
            lapsed = min(held_mwh - energy_mwh, options[end - 1, _MWH])
            options[end - 1, _MWH] -= lapsed
            if options[end - 1, _MWH] > 0:
                held_mwh = energy_mwh
            else:
                held_mwh -= lapsed
                end -= 1
    net_mw = np.where(gained_mwh > 0, -gained_mwh / kept, -gained_mwh)
    return np.where(np.abs(net_mw) > TINY_MW / 100, net_mw, 0.0)


@compiled(inline="always")
def _insert(options: Floats, first: int, end: int, cost: float, mwh: float, hour: int, before_ties: bool) -> None:
    place = end
    while place > first and (options[place - 1, _COST] > cost or (before_ties and options[place - 1, _COST] == cost)):
        for column in range(3):
            options[place, column] = options[place - 1, column]
        place -= 1
    options[place, _COST], options[place, _MWH], options[place, _HOUR] = cost, mwh, hour


@compiled()
def spread_in_time(cost: Floats, can_hold_more: NDArray[np.bool_], holds_some: NDArray[np.bool_]) -> Floats:
    """For each hour, the lowest cost in any hour from which a store could bring energy to it."""
    lowest = cost.copy()
    for hour in range(1, len(cost)):
        if can_hold_more[hour - 1]:
            lowest[hour] = min(lowest[hour], lowest[hour - 1])
    for hour in range(len(cost) - 2, -1, -1):
        if holds_some[hour]:
            lowest[hour] = min(lowest[hour], lowest[hour + 1])
    return lowest
