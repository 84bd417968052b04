"""The BFGS method, which copes with jumps in practice (Lewis and Overton) though nothing guarantees it.

It learns how the sites' profits depend on each other, and so needs far fewer trials than cutting planes when there are
many unknowns. A jump looks like a very steep slope, which shortens the steps across it.
"""

import numpy as np
from scipy.optimize import lsq_linear

from abm.common.arrays import Floats
from abm.solver.solution import STOPPING_RESIDUAL, Problem, Solution

_BASE_TRIALS = 100
_TRIALS_PER_UNKNOWN = 15
_STEP_TOLERANCE = 1e-14
"""The tolerance of the bounded least squares that finds each step."""
_MOST_OVERSHOOT = 0.8
"""The search moves to a trial unless the profits there point back by more than this share of what led to it."""
_LEAST_CURVATURE = 0.2
"""Powell's damping keeps at least this share of the fall in profit that a step was expected to bring."""


def climb(problem: Problem) -> Solution:
    """Steps from no capacity towards the break-even point, and returns the best answer that it passes."""
    is_open = problem.upper_mw > 0
    upper_mw, unknowns = problem.upper_mw[is_open], int(is_open.sum())
    mw = np.zeros(len(is_open))
    points, profits = mw[None], problem.profit(mw)[None]
    profit, best = profits[0, is_open], problem.certify(points, profits)
    # This estimates how far each profit falls for one more MW of each capacity.
    slopes = np.diag(unknowns * problem.cost[is_open] / upper_mw.max())
    for _ in range(_BASE_TRIALS + _TRIALS_PER_UNKNOWN * unknowns):
        try:
            root = np.linalg.cholesky(slopes)
        except np.linalg.LinAlgError:
            break
        step_mw = _best_step_mw(root, profit, -mw[is_open], upper_mw - mw[is_open])
        if profit @ step_mw <= 0:
            break
        trial_mw = mw.copy()
        trial_mw[is_open] = np.clip(mw[is_open] + step_mw, 0, upper_mw)
        points, profits = np.vstack([points, trial_mw]), np.vstack([profits, problem.profit(trial_mw)])
        best = min(problem.certify(points, profits), best, key=lambda solution: solution.residual)
        if best.residual <= STOPPING_RESIDUAL:
            break
        trial_profit = profits[-1, is_open]
        slopes = _updated_slopes(slopes, step_mw, profit - trial_profit)
        if trial_profit @ step_mw >= -_MOST_OVERSHOOT * (profit @ step_mw):
            mw, profit = trial_mw, trial_profit
    return best


def _best_step_mw(root: Floats, profit: Floats, least_mw: Floats, most_mw: Floats) -> Floats:
    """The step within these limits that is expected to gain most, given the Cholesky `root` of the slopes."""
    # A triangular solve would wake every thread of the linear algebra library, however small the matrix.
    target = np.linalg.solve(root, profit)
    # The bounded method starts with this too, but takes several times as long to set up.
    step_mw = np.linalg.lstsq(root.T, target, rcond=-1)[0]
    if np.any((step_mw < least_mw) | (step_mw > most_mw)):
        step_mw = lsq_linear(root.T, target, (least_mw, most_mw), "bvls", tol=_STEP_TOLERANCE).x
    return np.asarray(step_mw)


def _updated_slopes(slopes: Floats, step: Floats, fall: Floats) -> Floats:
    """The BFGS update for a step after which profits fell by `fall`.

    It has Powell's damping, so that more capacity is always expected to lower profit.
    """
    expected = slopes @ step
    if step @ fall < _LEAST_CURVATURE * (step @ expected):
        weight = (1 - _LEAST_CURVATURE) * (step @ expected) / (step @ (expected - fall))
        fall = weight * fall + (1 - weight) * expected
    return np.asarray(slopes - np.outer(expected, expected) / (step @ expected) + np.outer(fall, fall) / (step @ fall))
