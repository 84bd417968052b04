"""The break-even conditions, and an answer to them that is checked without trusting the search that found it.

The profit of the last MW jumps whenever an hour changes its price or starts to be curtailed, and the answer usually
lies on such a jump. So an answer is a set of points almost on top of one another, with weights under which their
profits meet the conditions. A point is a vector with the MW of every capacity.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from abm.common.arrays import Floats

CONVERGED_RESIDUAL = 1e-4
"""The largest residual that counts as converged."""
STOPPING_RESIDUAL = 1e-6
"""The residual at which a search stops trying to do better."""
_CLEARANCE_MW = 1e-5
"""How far a point is moved away from a jump. It is a hundred times what dispatch takes for rounding error."""
FINEST_RESOLUTION_MW = 0.01
_RESOLUTION_SHARE = 1e-6
"""A wide search is resolved to this share of its width."""
_MOST_NNLS_ITERATIONS = 10_000


@dataclass(frozen=True, eq=False)
class Solution:
    """A weighted mixture of nearby points, and how closely it meets the conditions."""

    points: Floats
    """The MW, by point and capacity."""
    weights: Floats
    """The weight of each point. They sum to 1."""
    profits: Floats
    """The profit of the last MW, by point and capacity."""
    mw: Floats
    """The points' weighted mean, set exactly on any limit that it has reached."""
    residual: float
    """The most by which any condition is missed, as a share of that capacity's cost."""
    searched_mw: Floats
    """The upper bound of the search on each capacity."""
    unbounded: bool = False
    """Whether some capacity still pays at the edge of the widest search."""

    @property
    def profit(self) -> Floats:
        """The profit of the last MW of each capacity, as the weighted mean over the points."""
        return self.weights @ self.profits

    def clear_of_jumps(self, profit: Callable[[Floats], Floats], cost: Floats) -> "Solution":
        """The same answer, with each point moved a little further into its own side of a jump.

        A search can end so close to a jump that rounding would put a point on the other side when it is settled. A
        point stays where it is if the move would take it across another jump.
        """
        points = self.points.copy()
        is_interior = (self.mw > 0) & (self.mw < self.searched_mw)
        # A point that earns more than the mixture lies below the jump, and so moves down.
        for row, excess_profit in enumerate(np.where(is_interior, self.profits - self.profit, 0)):
            if not excess_profit.any():
                continue
            moved = np.maximum(points[row] - _CLEARANCE_MW * excess_profit / np.abs(excess_profit).max(), 0)
            change = np.abs(profit(moved) - self.profits[row])
            if np.all(change[is_interior] <= CONVERGED_RESIDUAL * cost[is_interior]):
                points[row] = moved
        return replace(self, points=points)


@dataclass(frozen=True, eq=False)
class Problem:
    """The conditions to meet: each capacity's last MW breaks even, or loses money at zero, or makes it at its bound."""

    profit: Callable[[Floats], Floats]
    """Gives the profit of the last MW of each capacity at a point."""
    upper_mw: Floats
    cost: Floats
    """What each capacity's profit is measured against."""
    least_resolution_mw: float = FINEST_RESOLUTION_MW

    @property
    def resolution_mw(self) -> float:
        """The distance within which points count as one."""
        return max(self.least_resolution_mw, _RESOLUTION_SHARE * float(self.upper_mw.max()))

    def certify(self, points: Floats, profits: Floats) -> Solution:
        """The mixture of points near the last one that comes closest to the conditions."""
        last = points[-1]
        is_near = np.abs(points - last).max(axis=1) <= self.resolution_mw
        at_zero = last <= self.resolution_mw
        at_upper = last >= self.upper_mw - self.resolution_mw
        points, profits = points[is_near], profits[is_near]

        # Non-negative least squares finds weights that sum to 1 and mix the profits to zero. A capacity on a limit
        # gets a slack column, which takes up a loss at zero or a profit at the upper bound.
        axes = np.eye(len(self.cost))
        slack = np.hstack([axes[:, at_zero], -axes[:, at_upper]])
        matrix, wanted = np.zeros((len(axes) + 1, len(points) + slack.shape[1])), np.zeros(len(axes) + 1)
        matrix[:-1, : len(points)], matrix[:-1, len(points) :] = (profits / self.cost).T, slack
        matrix[-1, : len(points)] = wanted[-1] = 1  # The last row sums the weights.
        weights = nnls(matrix, wanted, maxiter=_MOST_NNLS_ITERATIONS)[0][: len(points)]
        if not weights.any():
            weights[-1] = 1
        is_used = weights > 0
        points, profits, weights = points[is_used], profits[is_used], weights[is_used] / weights.sum()

        profit_share = weights @ profits / self.cost
        miss = np.maximum(np.where(at_upper, 0, profit_share), np.where(at_zero, 0, -profit_share))
        mw = np.where(at_upper & (profit_share >= -STOPPING_RESIDUAL), self.upper_mw, weights @ points)
        mw = np.where(at_zero & (profit_share <= STOPPING_RESIDUAL), 0, mw)
        return Solution(points, weights, profits, mw, residual=max(float(miss.max()), 0.0), searched_mw=self.upper_mw)
