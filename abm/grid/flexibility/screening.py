"""Sizes the adaptive plants by screening curve (Newbery, EPRG 2036, section 4).

Rank the plants by variable cost. A MW of one, in place of the next dearer, pays if what it saves in the hours that it
runs is more than its extra fixed cost. After the dearest comes lost load, which has no fixed cost.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, TINY_MW, Floats, Ints
from abm.grid.dispatch.finished import Dispatch
from abm.grid.flexibility.cost_steps import saving_from_supply
from abm.grid.system import Offers, System


@dataclass(frozen=True, eq=False)
class Sizing:
    rows: Ints
    """The plants, cheapest to run first."""
    cumulative_mw: Floats
    least_mw: float
    """What the synchronous floor needs."""
    marginal_price: Floats | None = None
    """In an hour in which a plant is exactly full, the price at which it just covers its fixed cost. Else infinite."""

    def applied_to(self, system: System) -> System:
        mw = system.plants.mw.copy()
        mw[self.rows] = np.diff(self.cumulative_mw, prepend=0)[:, None]
        return replace(system, plants=replace(system.plants, mw=mw), marginal_price=self.marginal_price)


def size_plants(system: System, dispatch_on: Callable[[System], Dispatch]) -> Sizing:
    plants, cap = system.plants, system.value_of_lost_load
    variable, fixed = plants.cost_per_mwh[system.adaptive, 0], system.fixed_cost_per_mw_year[system.adaptive]
    order = np.lexsort([system.tco2_per_mwh[system.adaptive], fixed, variable])
    rows, variable, fixed = system.adaptive[order], np.minimum(np.r_[variable[order], cap], cap), np.r_[fixed[order], 0]

    # One plant, as dear as lost load, stands in for them all. The steps then show what they could replace.
    mw, cost = plants.mw.copy(), plants.cost_per_mwh.copy()
    mw[rows[1:]], cost[rows] = 0, cap
    bare = dispatch_on(replace(system, plants=Offers(plants.zone, mw, cost)))
    replaceable = bare.replaceable(floor_too=system.adaptive_meet_floor)
    steps = saving_from_supply(bare, replaceable, system.hub, np.full(system.hours, np.inf))
    ends_mw = np.cumsum(steps.mw, axis=1)
    floor_mw = float(bare.forced_mw[rows].sum(axis=0).max())

    def saved_per_mwh(first: int, last: int) -> Floats:
        """By hour and step: what plant `first` saves over plant `last`."""
        return np.broadcast_to(np.clip(steps.per_mwh, variable[first], variable[last]) - variable[first], ends_mw.shape)

    def extra_cost(first: int, last: int) -> float:
        return float(fixed[first] - fixed[last]) * system.hours / HOURS_PER_YEAR

    def capacity_mw(first: int, last: int) -> float:
        mw = _last_mw_that_pays(ends_mw, saved_per_mwh(first, last), extra_cost(first, last))
        return max(mw, floor_mw) if last == len(rows) else mw

    # A plant that would get a negative capacity gets none, and its neighbours are compared with each other.
    bands: list[tuple[int, int, float]] = []
    for plant in range(len(rows)):
        first, mw_so_far = plant, capacity_mw(plant, plant + 1)
        while bands and bands[-1][2] >= mw_so_far:
            first = bands.pop()[0]
            mw_so_far = capacity_mw(first, plant + 1)
        bands.append((first, plant + 1, mw_so_far))

    cumulative_mw, price = np.zeros(len(rows)), np.full(system.hours, np.inf)
    for first, last, mw_so_far in bands:
        cumulative_mw[first:last] = mw_so_far
        if mw_so_far > 0:
            margin = _margin_when_full(ends_mw, saved_per_mwh(first, last), extra_cost(first, last), mw_so_far)
            price = np.minimum(price, variable[first] + margin)
    return Sizing(rows, cumulative_mw, floor_mw, price)


def _last_mw_that_pays(ends_mw: Floats, saved: Floats, extra_cost: float) -> float:
    """The capacity beyond which one more MW saves no more than it costs. Each hour's savings fall step by step."""
    if extra_cost < 0:
        return np.inf
    falls = -np.diff(saved, axis=1, append=0)
    ends_mw, falls = ends_mw[falls > 0], falls[falls > 0]
    order = np.argsort(-ends_mw)
    last = int(np.searchsorted(np.cumsum(falls[order]), extra_cost * (1 + 1e-9), side="right"))
    return float(ends_mw[order[last]]) if last < len(order) else 0.0


def _margin_when_full(ends_mw: Floats, saved: Floats, extra_cost: float, capacity_mw: float) -> Floats:
    """Where capacity is exactly used up, the price lies between two steps. Cost recovery says where."""
    saved = np.pad(saved, ((0, 0), (0, 1)))
    hours = np.arange(len(saved))
    by_last, by_next = (saved[hours, (ends_mw <= capacity_mw + side).sum(axis=1)] for side in (-TINY_MW, TINY_MW))
    gap = by_last - by_next
    share = np.clip((extra_cost - by_next.sum()) / gap.sum(), 0, 1) if gap.any() else 0.0
    return np.where(gap > 0, by_next + share * gap, np.inf)
