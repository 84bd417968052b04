"""Finds the capacities at which one more MW just breaks even, or else would lose money or is not allowed.

The solver knows nothing of electricity. It is given a function from capacities to the profit of the last MW of each.
That function jumps whenever an hour changes its price, so methods that need it to be smooth are of no use, and no one
method is both quick and sure. `solve` tries three in turn, and stops as soon as an answer passes its check.

    quasi_newton.py     mostly goes first, as it needs the fewest trials. It has no guarantee.
    cutting_planes.py   then starts afresh. It is sure for the planner, but may only come near free entry.
    simplicial.py       finishes from there. It needs no convexity, but is slow with many unknowns.
    solution.py         states the problem, and checks an answer without trusting the method that found it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from abm.common.arrays import Floats
from abm.solver.cutting_planes import cut_towards
from abm.solver.quasi_newton import climb
from abm.solver.simplicial import walk_from
from abm.solver.solution import CONVERGED_RESIDUAL, FINEST_RESOLUTION_MW, STOPPING_RESIDUAL, Problem, Solution

WIDEST_MW = 1e7
"""Entry that still pays at 10,000 GW on one site is taken to have no end."""
_WIDENING_FACTOR = 4
"""A search whose answer lies on its own edge is made again, this many times as wide."""
_FEW_UNKNOWNS = 12
"""With more unknowns than this, the sure methods take minutes, so any answer that has converged will do."""
_CLOSE_RESIDUAL = 10 * STOPPING_RESIDUAL
"""An answer of the quick method that is this close is not worth starting afresh for."""
_REFINEMENTS = (6, 8, 9, 9)
"""The refinements of each simplicial walk in turn. The first looks nearby, and the last ones over the whole space."""
_CLEAR_PROFIT_SHARE = 0.02
"""A walk leaves a capacity on its limit if the profit or loss that holds it there is over this share of its cost."""
_ORDERING_DECIMALS = 6
"""Profits are rounded before they put the unknowns in order, so that rounding error cannot change that order."""


def solve(
    profit: Callable[[Floats], Floats],
    limit_mw: Floats,
    cost: Floats,
    guess_mw: float,
    *,
    responds: bool = False,
    resolution_mw: float = FINEST_RESOLUTION_MW,
) -> Solution:
    """Finds capacities from zero to `limit_mw` at which the `profit` of the last MW gives no reason to move.

    `cost` is what each profit is measured against. The search starts `guess_mw` wide, and widens if it must.
    `responds` says that stores or plants respond to the capacities. There may then be several answers, and the quick
    method may stop at a poor one, so it is used only where the others would be too slow. A coarser
    `resolution_mw` takes fewer trials.
    """
    # Where the conditions allow more than one answer, the order of the unknowns picks one. So they are put in an
    # order of their own, which no name or place in a file can change.
    first_mw_profit_share = np.round(profit(np.zeros_like(cost)) / cost, _ORDERING_DECIMALS)
    order = np.lexsort([first_mw_profit_share, limit_mw, cost])
    given_order = np.argsort(order)

    def reordered_profit(mw: Floats) -> Floats:
        return profit(mw[given_order])[order]

    whole = Problem(reordered_profit, limit_mw[order], cost[order], resolution_mw)
    solution = _solve_widening(whole, guess_mw, responds)
    return replace(
        solution,
        points=solution.points[:, given_order],
        profits=solution.profits[:, given_order],
        mw=solution.mw[given_order],
        searched_mw=solution.searched_mw[given_order],
    )


def _solve_widening(whole: Problem, width_mw: float, responds: bool) -> Solution:
    """Solves within ever wider bounds, until no capacity is held back by a bound that is only the search's own."""
    while True:
        upper_mw = np.minimum(whole.upper_mw, width_mw)
        problem = replace(whole, upper_mw=upper_mw)
        solution = _onto_limits(problem, _solve_within(problem, responds))
        is_on_edge = (solution.mw == upper_mw) & (upper_mw < whole.upper_mw)
        if not np.any(is_on_edge & (solution.profit > STOPPING_RESIDUAL * whole.cost)):
            return solution
        if width_mw >= WIDEST_MW:
            return replace(solution, unbounded=True)
        width_mw *= _WIDENING_FACTOR


def _solve_within(problem: Problem, responds: bool) -> Solution:
    """Tries building nothing and then each method in turn, and returns the best answer."""
    nothing_mw = np.zeros_like(problem.cost)
    best = problem.certify(nothing_mw[None], problem.profit(nothing_mw)[None])
    if best.residual <= STOPPING_RESIDUAL:
        return best
    has_many_unknowns = np.count_nonzero(problem.upper_mw) > _FEW_UNKNOWNS
    if has_many_unknowns or not responds:
        best = climb(problem)
        if best.residual <= (CONVERGED_RESIDUAL if has_many_unknowns else _CLOSE_RESIDUAL):
            return best
    best = latest = cut_towards(problem)
    is_moving = np.zeros(len(nothing_mw), dtype=bool)
    for refinements in _REFINEMENTS:
        if best.residual <= STOPPING_RESIDUAL:
            break
        profit_share = latest.profit / problem.cost
        stays_at_zero = (latest.mw == 0) & (profit_share < -_CLEAR_PROFIT_SHARE)
        stays_at_upper = (latest.mw == problem.upper_mw) & (profit_share > _CLEAR_PROFIT_SHARE)
        is_moving |= ~(stays_at_zero | stays_at_upper) & (problem.upper_mw > 0)
        latest = walk_from(problem, latest.mw, is_moving, refinements)
        best = min(best, latest, key=lambda solution: solution.residual)
    return best


def _onto_limits(problem: Problem, solution: Solution) -> Solution:
    """Moves a solution's points right onto the limits that they only came close to, if they then do as well."""
    is_on_limit = (solution.mw == 0) | (solution.mw == problem.upper_mw)
    points = np.where(is_on_limit, solution.mw, solution.points)
    if np.array_equal(points, solution.points):
        return solution
    moved = problem.certify(points, np.array([problem.profit(mw) for mw in points]))
    return moved if moved.residual <= max(STOPPING_RESIDUAL, solution.residual) else solution
