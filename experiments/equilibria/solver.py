"""Finds the capacities at which one more MW just breaks even, or else would lose money or is not allowed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from abm.common.arrays import Floats
from experiments.equilibria.cutting_planes import cut_towards
from experiments.equilibria.quasi_newton import climb
from experiments.equilibria.simplicial import walk_from
from experiments.equilibria.solution import AIM, TOLERANCE, Problem, Solution

WIDEST_MW = 1e7
"""Entry that still pays at 10,000 GW on one site is taken to have no end."""
_CLEARLY = 0.02
_FEW_UNKNOWNS = 12
"""With more, the sure methods take minutes, so a quick one is tried first."""
_REFINEMENTS = (6, 8, 9, 9)
"""For each walk in turn: the first looks nearby, and the last ones over the whole space."""


def solve(profit: Callable[[Floats], Floats], limit_mw: Floats, cost: Floats, likely_mw: float) -> Solution:
    """`cost` is what each profit is measured against. The search starts `likely_mw` wide, and widens if it must."""
    # Where the conditions allow more than one answer, the order of the unknowns picks one. So they are put in an
    # order of their own, which no name or place in a file can change.
    order = np.lexsort([np.round(profit(np.zeros_like(cost)) / cost, 6), limit_mw, cost])
    back = np.argsort(order)
    found = _widen(lambda mw: profit(mw[back])[order], limit_mw[order], cost[order], likely_mw)
    return replace(
        found,
        points=found.points[:, back],
        profits=found.profits[:, back],
        mw=found.mw[back],
        searched_mw=found.searched_mw[back],
    )


def _widen(profit: Callable[[Floats], Floats], limit_mw: Floats, cost: Floats, likely_mw: float) -> Solution:
    while True:
        upper_mw = np.minimum(limit_mw, likely_mw)
        problem = Problem(profit, upper_mw, cost)
        solution = _onto_limits(problem, _solve_within(problem))
        if not np.any((solution.mw == upper_mw) & (upper_mw < limit_mw) & (solution.profit > AIM * cost)):
            return solution
        if likely_mw >= WIDEST_MW:
            return replace(solution, unbounded=True)
        likely_mw *= 4


def _onto_limits(problem: Problem, solution: Solution) -> Solution:
    """A search only ever comes close to a limit. Its points are moved right onto it, if they then do as well."""
    points = np.where((solution.mw == 0) | (solution.mw == problem.upper_mw), solution.mw, solution.points)
    if np.array_equal(points, solution.points):
        return solution
    moved = problem.certify(points, np.array([problem.profit(mw) for mw in points]))
    return moved if moved.residual <= max(AIM, solution.residual) else solution


def _solve_within(problem: Problem) -> Solution:
    nothing = np.zeros_like(problem.cost)
    best = problem.certify(nothing[None], problem.profit(nothing)[None])
    if best.residual <= AIM:
        return best
    if np.count_nonzero(problem.upper_mw) > _FEW_UNKNOWNS and (best := climb(problem)).residual <= TOLERANCE:
        return best
    best = latest = cut_towards(problem)
    moving = np.zeros(len(nothing), dtype=bool)
    for refinements in _REFINEMENTS:
        if best.residual <= AIM:
            break
        share = latest.profit / problem.cost
        settled = ((latest.mw == 0) & (share < -_CLEARLY)) | ((latest.mw == problem.upper_mw) & (share > _CLEARLY))
        moving |= ~settled & (problem.upper_mw > 0)
        latest = walk_from(problem, latest.mw, moving, refinements)
        best = min(best, latest, key=lambda solution: solution.residual)
    return best
