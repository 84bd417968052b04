"""The best mix of wind and solar behind one limit, under a cap on curtailment. Simshauser and Newbery, EPRG 2322.

The paper's linear program (eq. 2 to 5) has a variable for each technology and hour. Given the capacities, its best
dispatch is plain, so only the capacities go to HiGHS, with a cutting plane for each mix tried.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.errors import InputError, suggest
from abm.common.ranges import FiniteSeries, NonNegativeSeries, Share, ShareSeries, checked, require, require_same_hours

_MOST_CUTS = 2000
_TOLERANCE = 1e-9
_ENDLESS = 1e4
"""A mix with this many times the largest limit is taken to have no end."""


class CapBase(StrEnum):
    CAPACITY = "capacity"
    """Points of capacity factor, which is what the paper's results fit."""
    POTENTIAL = "potential"
    """A share of potential output, as its eq. 5 is printed."""


class Mix(NamedTuple):
    """By technology. What the limit curtails is shared pro rata."""

    capacity_mw: Floats
    delivered_mwh: Floats
    curtailed_mwh: Floats
    objective: float
    """A year's MWh, or its profit."""


@dataclass(frozen=True, eq=False)
class Economics:
    margin_per_mwh: Floats
    """By technology and hour. Nothing is produced at a negative one, and that does not count against the cap."""
    fixed_cost_per_mw_year: Floats
    cost_rise_per_gw: Floats | float = 0.0


@checked
def best_mix(
    availability: ShareSeries,
    limit_mw: NonNegativeSeries,
    cap: Share,
    *,
    base: CapBase | str = CapBase.CAPACITY,
    margin_per_mwh: FiniteSeries | None = None,
    fixed_cost_per_mw_year: NonNegativeSeries | None = None,
    in_order: bool = False,
) -> Mix:
    """The capacities that deliver most, while the fleet's curtailment stays within `cap`.

    `availability` has a row a technology. Given hourly margins and fixed costs, the aim is profit in place of output.
    With `in_order`, each technology takes all that it can before the next is sized.
    """
    availability = np.atleast_2d(availability)
    count, economics = len(availability), None
    require_same_hours("best_mix", availability=availability, limit_mw=limit_mw)
    if margin_per_mwh is not None or fixed_cost_per_mw_year is not None:
        if margin_per_mwh is None or fixed_cost_per_mw_year is None or fixed_cost_per_mw_year.shape != (count,):
            raise InputError(f"For profit, best_mix needs margin_per_mwh, and {count} of fixed_cost_per_mw_year.")
        require_same_hours("best_mix", availability=availability, margin_per_mwh=margin_per_mwh)
        economics = Economics(np.broadcast_to(margin_per_mwh, availability.shape), fixed_cost_per_mw_year)
    return search(availability, limit_mw, cap, base, economics, np.zeros(count), np.full(count, np.inf), in_order)


def search(
    availability: Floats,
    limit_mw: Floats,
    cap: float,
    base: CapBase | str,
    economics: Economics | None,
    existing_mw: Floats,
    most_mw: Floats,
    in_order: bool,
) -> Mix:
    """Existing capacity stays, and costs nothing."""
    if base not in tuple(CapBase):
        raise InputError(f'The base of the cap is "{base}". {suggest(str(base), [one.value for one in CapBase])}')
    count, means = len(availability), availability.mean(axis=1)
    economics = economics or Economics(np.ones_like(availability), np.zeros(count))
    allowed = cap * (np.ones(count) if base == CapBase.CAPACITY else means)
    problem = _Problem(availability, limit_mw, allowed, economics, existing_mw)
    endless_mw = _ENDLESS * max(float(limit_mw.max()), 1)
    # A technology with no output would still raise a cap that is set on capacity.
    highest_mw = np.where(means > 0, np.minimum(most_mw, endless_mw), existing_mw)
    mw = existing_mw
    for free in np.eye(count, dtype=bool) if in_order else [np.ones(count, dtype=bool)]:
        mw = problem.solve(mw, np.where(free, highest_mw, mw))
    require(
        mw.max() < 0.99 * endless_mw,
        "A best mix needs the cap, or the costs, to put an end to building",
        f"with a cap of {cap:g} one technology could grow for ever",
    )
    potential_mw = mw @ availability
    share = np.divide(limit_mw, potential_mw, out=np.ones_like(limit_mw), where=potential_mw > limit_mw)
    delivered_mwh = HOURS_PER_YEAR * mw * (availability * share).mean(axis=1)
    return Mix(mw, delivered_mwh, HOURS_PER_YEAR * mw * means - delivered_mwh, problem.value(mw)[0])


@dataclass(frozen=True, eq=False)
class _Problem:
    availability: Floats
    limit_mw: Floats
    allowed: Floats
    """The mean MW that may be curtailed, for each MW of each technology."""
    economics: Economics
    existing_mw: Floats

    def value(self, mw: Floats) -> tuple[float, Floats]:
        """The objective and its gradient. Room is worth the margin of the best output that finds none."""
        margin = np.maximum(self.economics.margin_per_mwh, 0)
        potential_mw = mw[:, None] * self.availability
        left_out = [(potential_mw * (margin >= own)).sum(axis=0) > self.limit_mw for own in margin]
        room_worth = (margin * left_out).max(axis=0)
        earned = HOURS_PER_YEAR * (self.availability * np.maximum(margin - room_worth, 0)).mean(axis=1)
        new_mw = mw - self.existing_mw
        fixed, rise = self.economics.fixed_cost_per_mw_year, self.economics.cost_rise_per_gw * new_mw / 1000
        rent = HOURS_PER_YEAR * np.mean(room_worth * self.limit_mw)
        return float(earned @ mw + rent - new_mw @ (fixed + rise / 2)), earned - fixed - rise

    def over_cap(self, mw: Floats) -> tuple[Floats, float]:
        """A row and a bound that every mix within the cap keeps to, and that this one breaks if it is over."""
        is_curtailed = mw @ self.availability > self.limit_mw
        hours = max(int(is_curtailed.sum()), 1)
        row = self.availability @ is_curtailed - self.allowed * len(self.limit_mw)
        return row / hours, float(self.limit_mw @ is_curtailed) / hours

    def solve(self, lowest_mw: Floats, highest_mw: Floats) -> Floats:
        size_mw = max(float(self.limit_mw.max()), 1)
        unit = max(float(np.abs(self.value(np.zeros_like(lowest_mw))[1]).max()), 1)
        rows, bounds, mw, promised = [], [], lowest_mw, np.inf
        for _ in range(_MOST_CUTS):
            (value, gradient), (row, bound) = self.value(mw), self.over_cap(mw)
            slack_mw = 1e-6 + _TOLERANCE * max(size_mw, mw.sum())
            if row @ mw <= bound + slack_mw and promised <= value / unit + slack_mw:
                return mw
            rows += [[*(-gradient / unit), 1], [*row, 0]]
            bounds += [(value - gradient @ mw) / unit, bound + slack_mw / 4]
            limits = [*zip(lowest_mw.tolist(), highest_mw.tolist(), strict=True), (-np.inf, np.inf)]
            found = linprog(-np.eye(len(mw) + 1)[-1], np.array(rows), np.array(bounds), bounds=limits, method="highs")
            if found.status == 2:
                lost_mw = np.maximum(lowest_mw @ self.availability - self.limit_mw, 0).mean()
                raise InputError(
                    f"No mix keeps within the cap. The capacity that already stands causes {lost_mw:,.1f} MW of "
                    f"curtailment on average, and the cap allows it {self.allowed @ lowest_mw:,.1f}."
                )
            if found.x is None:
                break
            mw, promised = np.clip(found.x[:-1], lowest_mw, highest_mw), found.x[-1]
        raise ArithmeticError("The search for the best mix did not converge. This is a fault in gridentry.")
