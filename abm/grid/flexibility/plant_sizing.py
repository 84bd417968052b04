"""Sizes the adaptive plants by screening curve (Newbery, EPRG 2036, section 4).

Put the plants in merit order. A MW of one, in place of the next dearer, pays if what it saves in the hours that it
runs is more than its extra fixed cost. After the dearest comes lost load, which has no fixed cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, TINY_MW, Floats, Ints
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.fleet import Connection
from abm.grid.flexibility.cost_steps import saving_from_supply
from abm.grid.flexibility.one_rank import Response, dispatch_as_one_rank
from abm.grid.offers import Offers
from abm.grid.system import System

_ROUNDING_SHARE = 1e-9
"""A saving must beat its cost by this share, so that rounding does not decide a tie."""


@dataclass(frozen=True, eq=False)
class Sizing:
    """The capacities of the adaptive plants."""

    rows: Ints
    """The rows of the adaptive plants, cheapest to run first."""
    cumulative_mw: Floats
    """The capacity of each plant, together with those that are cheaper to run."""
    least_mw: float
    """The total capacity that the synchronous floor needs."""
    marginal_price: Floats | None = None
    """The price at which a plant just covers its fixed cost, in hours when it is exactly full. Else it is infinite."""

    def applied_to(self, system: System) -> System:
        """Returns the system with its adaptive plants at these sizes."""
        mw = system.plants.mw.copy()
        mw[self.rows] = np.diff(self.cumulative_mw, prepend=0)[:, None]
        return replace(system, plants=replace(system.plants, mw=mw), marginal_price=self.marginal_price)


class _Band(NamedTuple):
    """A band of load that plant `first` serves. The dearer plants before `last` get no capacity."""

    first: int
    last: int
    cumulative_mw: float


def size_plants(system: System, fleet: Sequence[Connection], options: DispatchOptions) -> Sizing:
    """Returns the least-cost sizes of the adaptive plants beside this fleet, with no storage."""
    plants, lost_load_cost = system.plants, system.value_of_lost_load
    variable, fixed = plants.cost_per_mwh[system.adaptive, 0], system.fixed_cost_per_mw_year[system.adaptive]
    order = np.lexsort([system.tco2_per_mwh[system.adaptive], fixed, variable])
    rows = system.adaptive[order]
    # Lost load is the last entry of both costs.
    variable = np.minimum(np.r_[variable[order], lost_load_cost], lost_load_cost)
    fixed = np.r_[fixed[order], 0]

    # One plant, as dear as lost load, stands in for them all. The steps then show what they could replace.
    mw, cost = plants.mw.copy(), plants.cost_per_mwh.copy()
    mw[rows[1:]], cost[rows] = 0, lost_load_cost
    with_stand_in = replace(system, plants=Offers(plants.zone, mw, cost))
    dispatch, _ = dispatch_as_one_rank(Response(with_stand_in), fleet, options)
    replaceable = dispatch.replaceable(floor_too=system.adaptive_meet_floor)
    steps = saving_from_supply(dispatch, replaceable, system.hub, np.full(system.hours, np.inf))
    ends_mw = np.cumsum(steps.mw, axis=0)
    floor_mw = float(dispatch.forced_mw[rows].sum(axis=0).max())

    def saved_per_mwh(first: int, last: int) -> Floats:
        """Returns what plant `first` saves over plant `last`, by step and hour."""
        return np.broadcast_to(np.clip(steps.per_mwh, variable[first], variable[last]) - variable[first], ends_mw.shape)

    def extra_cost(first: int, last: int) -> float:
        """Returns how much more a MW of plant `first` costs than one of `last`, over the record."""
        return float(fixed[first] - fixed[last]) * system.hours / HOURS_PER_YEAR

    def capacity_mw(first: int, last: int) -> float:
        """Returns the cumulative capacity up to which plant `first` is cheaper than plant `last`."""
        mw = _last_mw_that_pays(ends_mw, saved_per_mwh(first, last), extra_cost(first, last))
        return max(mw, floor_mw) if last == len(rows) else mw

    # A plant that would get a negative capacity gets none, and its neighbours are compared with each other.
    bands: list[_Band] = []
    for plant in range(len(rows)):
        first, mw_so_far = plant, capacity_mw(plant, plant + 1)
        while bands and bands[-1].cumulative_mw >= mw_so_far:
            first = bands.pop().first
            mw_so_far = capacity_mw(first, plant + 1)
        bands.append(_Band(first, plant + 1, mw_so_far))

    cumulative_mw, price = np.zeros(len(rows)), np.full(system.hours, np.inf)
    for first, last, mw_so_far in bands:
        cumulative_mw[first:last] = mw_so_far
        if mw_so_far > 0:
            margin = _margin_when_full(ends_mw, saved_per_mwh(first, last), extra_cost(first, last), mw_so_far)
            price = np.minimum(price, variable[first] + margin)
    return Sizing(rows, cumulative_mw, floor_mw, price)


def _last_mw_that_pays(ends_mw: Floats, saved: Floats, extra_cost: float) -> float:
    """Returns the capacity beyond which a MW saves no more than it costs. Each hour's savings fall step by step."""
    if extra_cost < 0:
        return np.inf
    falls = -np.diff(saved, axis=0, append=0)
    ends_mw, falls = ends_mw[falls > 0], falls[falls > 0]
    order = np.argsort(-ends_mw)
    last = int(np.searchsorted(np.cumsum(falls[order]), extra_cost * (1 + _ROUNDING_SHARE), side="right"))
    return float(ends_mw[order[last]]) if last < len(order) else 0.0


def _margin_when_full(ends_mw: Floats, saved: Floats, extra_cost: float, capacity_mw: float) -> Floats:
    """Returns a plant's margin per MWh in the hours when it is exactly full, and infinity in the others.

    In those hours the price lies between two steps. It is set so that the plant just recovers its extra fixed cost.
    """
    saved = np.pad(saved, ((0, 1), (0, 0)))
    hours = np.arange(saved.shape[1])
    saved_by_last_mw = saved[(ends_mw <= capacity_mw - TINY_MW).sum(axis=0), hours]
    saved_by_next_mw = saved[(ends_mw <= capacity_mw + TINY_MW).sum(axis=0), hours]
    gap = saved_by_last_mw - saved_by_next_mw
    share = np.clip((extra_cost - saved_by_next_mw.sum()) / gap.sum(), 0, 1) if gap.any() else 0.0
    return np.where(gap > 0, saved_by_next_mw + share * gap, np.inf)
