"""The BFGS method, which copes with jumps in practice (Lewis and Overton) though nothing guarantees it.

It learns how the sites' profits depend on each other, and so needs far fewer trials than cutting planes when there are
many unknowns. A jump looks like a very steep slope, which shortens the steps across it.
"""

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import lsq_linear

from abm.common.arrays import Floats
from experiments.equilibria.solution import AIM, Problem, Solution

_OVERSHOOT = 0.8
"""A trial is moved to unless its profits point back at more than this share of what led there."""
_LEAST_CURVATURE = 0.2


def climb(problem: Problem) -> Solution:
    free = problem.upper_mw > 0
    upper_mw, count = problem.upper_mw[free], int(free.sum())
    mw = np.zeros(len(free))
    points, profits = mw[None], problem.profit(mw)[None]
    profit, best = profits[0, free], problem.certify(points, profits)
    slopes = np.diag(count * problem.cost[free] / upper_mw.max())
    for _ in range(100 + 15 * count):
        try:
            root = np.linalg.cholesky(slopes)
        except np.linalg.LinAlgError:
            break
        bounds = -mw[free], upper_mw - mw[free]
        step = lsq_linear(root.T, solve_triangular(root, profit, lower=True), bounds, "bvls", tol=1e-14).x
        if profit @ step <= 0:
            break
        trial = mw.copy()
        trial[free] = np.clip(mw[free] + step, 0, upper_mw)
        points, profits = np.vstack([points, trial]), np.vstack([profits, problem.profit(trial)])
        best = min(problem.certify(points, profits), best, key=lambda one: one.residual)
        if best.residual <= AIM:
            break
        slopes = _updated(slopes, step, profit - profits[-1, free])
        if profits[-1, free] @ step >= -_OVERSHOOT * (profit @ step):
            mw, profit = trial, profits[-1, free]
    return best


def _updated(slopes: Floats, step: Floats, fall: Floats) -> Floats:
    """With Powell's damping, so that more capacity is always expected to lower profit."""
    expected = slopes @ step
    if step @ fall < _LEAST_CURVATURE * (step @ expected):
        weight = (1 - _LEAST_CURVATURE) * (step @ expected) / (step @ (expected - fall))
        fall = weight * fall + (1 - weight) * expected
    return np.asarray(slopes - np.outer(expected, expected) / (step @ expected) + np.outer(fall, fall) / (step @ fall))
