"""Finds each hour's best synchronous floor under EirGrid's SNSP limit, by which exports need synchronous output too.

With a limit L, (wind + solar + net imports) / (demand + net exports) may not pass L. While the area imports, the usual
floor sees to that. While it exports, each MW of synchronous output allows L / (1 − L) MW of wind and solar. So a higher
floor costs fuel and lets more wind out, and each hour's best floor is found by a search.

An hour's cost is convex in its floor, and made of straight pieces. The search keeps a floor on either side of the best
one, and tries next where their tangents cross.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abm.common.arrays import Flags, Floats
from abm.grid.dispatch.flows_and_prices import Dispatch
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.fleet import Connection
from abm.grid.flexibility.one_rank import Response, dispatch_as_one_rank
from abm.grid.system import System

_STEP_MW = 1e-3
"""The rise in the floor over which a slope is measured."""
_CLEAR_MW = 3 * _STEP_MW
"""A slope that is measured this far from a corner in the cost is not affected by it."""
_ROUNDING = 1e-6
"""Smaller differences in MW, in an hour's cost, or in its slope count as none."""
_MOST_TRIALS = 20


@dataclass(frozen=True, eq=False)
class _Trial:
    """One dispatch, with its hourly cost and the most that wind and solar deliver in the hub's price area."""

    dispatch: Dispatch
    cost: Floats
    vre_mw: Floats


@dataclass(frozen=True, eq=False)
class _Tangent:
    """A floor for each hour, with that hour's cost and the rise in cost for each MW more."""

    floor_mw: Floats
    cost: Floats
    slope: Floats

    def at(self, floor_mw: Floats) -> Floats:
        """Returns each hour's cost along the tangent at this floor."""
        return self.cost + self.slope * (floor_mw - self.floor_mw)

    def crossing_mw(self, higher: "_Tangent", hours: Flags) -> Floats:
        """Returns the floor at which this tangent meets a steeper one at a higher floor. It holds only in `hours`."""
        gap = self.cost - higher.at(self.floor_mw)
        further_mw = np.divide(gap, higher.slope - self.slope, out=np.zeros_like(gap), where=hours)
        return np.asarray(np.clip(self.floor_mw + further_mw, self.floor_mw, higher.floor_mw))

    def replaced(self, hours: Flags, other: "_Tangent") -> "_Tangent":
        """Returns the other tangent in these hours, and this one in the rest."""
        return _Tangent(
            np.where(hours, other.floor_mw, self.floor_mw),
            np.where(hours, other.cost, self.cost),
            np.where(hours, other.slope, self.slope),
        )


def within_snsp_limit(response: Response, fleet: Sequence[Connection], options: DispatchOptions) -> Response:
    """Returns the same response, with the floors and caps that keep exports within EirGrid's limit."""
    offers = response.offers(fleet)

    def dispatch_on(system: System) -> _Trial:
        dispatch, lost = dispatch_as_one_rank(replace(response, system=system), fleet, options)
        delivered_mw = offers.mw - lost.mw if options.ranked else dispatch.unranked_mw
        cost = dispatch.hourly_running_cost + (delivered_mw * offers.cost_per_mwh).sum(axis=0)
        at_home = system.in_hub_area[offers.zone]
        home_mw = delivered_mw[at_home].sum(axis=0)
        if options.ranked:
            # In another order of ranks, the area's sites could take the place of those beyond its borders.
            home_mw += np.minimum(lost.mw[at_home].sum(axis=0), delivered_mw[~at_home].sum(axis=0))
        return _Trial(dispatch, cost, home_mw)

    return replace(response, system=_with_best_floors(response.system, dispatch_on))


def _with_best_floors(system: System, dispatch_on: Callable[[System], _Trial]) -> System:
    """Returns the system with the least-cost floor, and the cap that it allows, in each hour that breaks the limit."""
    without_limit = dispatch_on(system)
    non_synchronous_mw = without_limit.vre_mw + system.net_release_mw
    at_home = system.in_hub_area[system.plants.zone]
    synchronous_mw = without_limit.dispatch.plant_mw[at_home].sum(axis=0)
    is_broken = non_synchronous_mw > _allowed_mw(system, synchronous_mw) + _ROUNDING
    if not is_broken.any():
        return system

    def uncapped(floor_mw: Floats) -> System:
        return replace(system, floor_mw=np.where(is_broken, np.maximum(floor_mw, system.floor_mw), system.floor_mw))

    def with_floor(floor_mw: Floats) -> System:
        cap_mw = np.where(is_broken, _allowed_mw(system, floor_mw + other_synchronous_mw), np.inf)
        return replace(uncapped(floor_mw), non_synchronous_cap_mw=cap_mw)

    def held_on_mw(trial: _Trial) -> Floats:
        return np.asarray(trial.dispatch.forced_mw[system.synchronous].sum(axis=0))

    def tangent(floor_mw: Floats) -> _Tangent:
        cost, with_more = (dispatch_on(with_floor(floor_mw + step)).cost for step in (0, _STEP_MW))
        return _Tangent(floor_mw, cost, (with_more - cost) / _STEP_MW)

    limit, least_mw = system.snsp_limit_on_exports, held_on_mw(without_limit)
    # The search ends just past the floor that would allow all wind and solar, or where the plants can give no more.
    enough_mw = non_synchronous_mw * (1 - limit) / limit + _CLEAR_MW if limit else least_mw
    highest = dispatch_on(uncapped(enough_mw))
    most_mw = np.maximum(held_on_mw(highest), least_mw)
    # Plants outside `floor_zones` are synchronous too. They run no less than this with a lower floor, or with a cap.
    other_rows = np.setdiff1d(np.flatnonzero(at_home), system.synchronous)
    other_synchronous_mw = highest.dispatch.plant_mw[other_rows].sum(axis=0)
    low, high = tangent(least_mw), tangent(np.maximum(most_mw - _STEP_MW, least_mw))
    best_mw, is_corner = _lowest_cost(tangent, low, high)

    # The search's own slopes may have been measured across the corner, so they are taken again, well to either side.
    clear_mw = np.where(is_corner, _CLEAR_MW, 0.0)
    low, high = tangent(best_mw - clear_mw), tangent(best_mw + clear_mw)
    is_corner &= (low.slope < -_ROUNDING) & (high.slope > _ROUNDING)
    best_mw = np.where(is_corner, low.crossing_mw(high, is_corner), best_mw)
    # The cap is a step wider than the floor allows, so that rounding does not decide whether wind is curtailed.
    wider = with_floor(best_mw + np.where(is_corner, _STEP_MW, 0.0))
    best = replace(with_floor(best_mw), non_synchronous_cap_mw=wider.non_synchronous_cap_mw)

    # Where the best floor lies on a corner, so does the price. It is the mixture of the prices on either side under
    # which a change in the floor would save nothing, as in a linear program.
    weight_below = np.divide(high.slope, high.slope - low.slope, out=np.zeros(system.hours), where=is_corner)
    below = dispatch_on(with_floor(low.floor_mw)).dispatch.price
    above = dispatch_on(with_floor(high.floor_mw)).dispatch.price
    at_best = dispatch_on(best).dispatch.price
    shift = above - at_best + weight_below * (below - above)
    return replace(best, price_shift=shift if system.price_shift is None else system.price_shift + shift)


def _allowed_mw(system: System, synchronous_mw: Floats) -> Floats:
    """Returns the non-synchronous output that this allows. If the floor is unmet, the area's demand is still served."""
    limit = system.snsp_limit_on_exports
    demand_mw = system.demand_mw[system.in_hub_area].sum(axis=0)
    return np.asarray(np.maximum(synchronous_mw * limit / (1 - limit), demand_mw - synchronous_mw))


def _lowest_cost(tangent: Callable[[Floats], _Tangent], low: _Tangent, high: _Tangent) -> tuple[Floats, Flags]:
    """Returns each hour's best floor, and whether it lies between the two given, and not at either end."""
    is_between = (low.slope < -_ROUNDING) & (high.slope > -_ROUNDING)
    is_searching = is_between.copy()
    best_mw = np.where(low.slope < -_ROUNDING, high.floor_mw + _STEP_MW, low.floor_mw)
    for _ in range(_MOST_TRIALS):
        if not is_searching.any():
            break
        best_mw = np.where(is_searching, low.crossing_mw(high, is_searching), best_mw)
        tried = tangent(best_mw)
        # A slope measured across a corner is a little out, so the cost can be known no more closely than this.
        cost_tolerance = (high.slope - low.slope) * _STEP_MW / 10
        is_searching &= tried.cost - low.at(best_mw) > cost_tolerance
        is_falling = tried.slope < -_ROUNDING
        low, high = low.replaced(is_searching & is_falling, tried), high.replaced(is_searching & ~is_falling, tried)
    return best_mw, is_between
