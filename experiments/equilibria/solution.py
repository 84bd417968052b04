"""An answer to the entry conditions, checked without trusting the search that found it.

The profit of the last MW jumps whenever an hour changes its price or starts to be curtailed, and the answer usually
lies on such a jump. So an answer is a set of points almost on top of one another, with weights under which their
profits meet the conditions.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from abm.common.arrays import Floats

TOLERANCE = 1e-4
"""The largest residual that counts as converged."""
AIM = 1e-6
"""The residual at which a search stops."""
_HAIR_MW = 1e-5
"""This is a hundred times what dispatch takes for rounding error."""


@dataclass(frozen=True, eq=False)
class Solution:
    points: Floats
    weights: Floats
    profits: Floats
    """The profit of the last MW, by point and capacity."""
    mw: Floats
    """The points' weighted mean, set exactly on any limit that it has reached."""
    residual: float
    """The most by which any condition is missed, as a share of that capacity's cost."""
    searched_mw: Floats
    unbounded: bool = False

    @property
    def profit(self) -> Floats:
        return self.weights @ self.profits

    def clear_of_jumps(self, profit: Callable[[Floats], Floats], cost: Floats) -> "Solution":
        """The same answer, with each point moved a hair further into its own side of a jump.

        A search can end so close to a jump that rounding would put a point on the other side when it is settled. A
        point stays where it is if the move would take it across another jump.
        """
        points, is_free = self.points.copy(), (self.mw > 0) & (self.mw < self.searched_mw)
        for row, excess in enumerate((self.profits - self.profit) * is_free):
            if excess.any():
                moved = np.maximum(points[row] - _HAIR_MW * excess / np.abs(excess).max(), 0)
                if np.all(np.abs(profit(moved) - self.profits[row])[is_free] <= TOLERANCE * cost[is_free]):
                    points[row] = moved
        return replace(self, points=points)


@dataclass(frozen=True, eq=False)
class Problem:
    """Find capacities whose last MW breaks even; or loses money, at zero; or makes money, at `upper_mw`."""

    profit: Callable[[Floats], Floats]
    upper_mw: Floats
    cost: Floats

    @property
    def near_mw(self) -> float:
        """Points this close count as one."""
        return max(0.01, 1e-6 * float(self.upper_mw.max()))

    def certify(self, points: Floats, profits: Floats) -> Solution:
        """The mixture of points near the last one that comes closest to the conditions."""
        near = np.abs(points - points[-1]).max(axis=1) <= self.near_mw
        at_zero, at_upper = points[-1] <= self.near_mw, points[-1] >= self.upper_mw - self.near_mw
        points, profits, axes = points[near], profits[near], np.eye(len(self.cost))
        excused = np.hstack([axes[:, at_zero], -axes[:, at_upper]])
        sums_to_one = np.r_[np.ones(len(points)), np.zeros(excused.shape[1])]
        matrix = np.vstack([np.hstack([(profits / self.cost).T, excused]), sums_to_one])
        weights = nnls(matrix, np.r_[np.zeros(len(axes)), 1.0], maxiter=10_000)[0][: len(points)]
        if not weights.any():
            weights[-1] = 1
        used = weights > 0
        points, profits, weights = points[used], profits[used], weights[used] / weights.sum()
        share = weights @ profits / self.cost
        miss = np.maximum(np.where(at_upper, 0, share), np.where(at_zero, 0, -share))
        mw = np.where(at_upper & (share >= -AIM), self.upper_mw, weights @ points)
        mw = np.where(at_zero & (share <= AIM), 0, mw)
        return Solution(points, weights, profits, mw, max(float(miss.max()), 0.0), self.upper_mw)
