"""Merrill's fixed-point method, which needs neither convexity nor smoothness, but is slow with many unknowns.

Two copies of the space are cut into simplices. On one, each corner is labelled with the direction back to the start;
on the other, with the true profits. A path of simplices whose labels can be mixed to zero leads from the start, on
the first copy, to an answer on the second. The mesh is then made finer and the walk repeated.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from abm.common.arrays import Flags, Floats
from abm.solver.solution import Problem, Solution

_MESH_RATIO = 4.0
"""Each refinement makes the mesh this many times finer."""
_FINEST_MESH_SHARE = 0.5
"""The finest mesh is this share of the problem's resolution, so that the corners of a simplex count as one point."""
_WALKS_PER_REFINEMENT = 3
"""There are more walks than refinements, as a walk that does not arrive has to be made again."""
_BASE_PIVOTS = 300
_PIVOTS_PER_UNKNOWN_SQUARED = 60
_LEAST_PIVOT_SHARE = 1e-11
"""An entry below this share of the largest in its column is rounding error, and is not pivoted on."""
_TIE_DECIMALS = 13
"""Ratios that agree to this many decimals are tied."""


class _WalkEnd(NamedTuple):
    """The simplex at which a walk ended."""

    corners: Floats
    weights: Floats
    """The weights that mix the corners' labels to zero."""
    has_arrived: bool
    """Whether all the corners are on the copy with the true profits."""


def walk_from(problem: Problem, start_mw: Floats, is_moving: Flags, refinements: int) -> Solution:
    """Solves for the capacities that are moving, and leaves the others at `start_mw`.

    The last mesh is always the same, so the more refinements there are, the further the first walk can go.
    """

    def capacities_at(position: Floats) -> Floats:
        mw = start_mw.copy()
        mw[is_moving] = np.clip(position, 0, problem.upper_mw[is_moving])
        return mw

    @cache
    def cached_profit(mw: tuple[float, ...]) -> Floats:
        return problem.profit(np.array(mw))

    def label(position: Floats) -> Floats:
        """The profits, and beyond a limit a pull back to it, which balances the profit or loss there."""
        mw = capacities_at(position)
        return (cached_profit(tuple(mw)) / problem.cost)[is_moving] + (mw[is_moving] - position) / mesh_mw

    position, coarseness = start_mw[is_moving], refinements
    for _ in range(_WALKS_PER_REFINEMENT * refinements):
        mesh_mw = _FINEST_MESH_SHARE * problem.resolution_mw * _MESH_RATIO**coarseness
        end = _walk(label, position, mesh_mw)
        position = capacities_at(end.weights @ end.corners)[is_moving]
        # A walk that is too long carries on with longer strides.
        coarseness = coarseness - 1 if end.has_arrived else min(coarseness + 1, refinements)
        if coarseness < 0:
            break
    points = np.array([capacities_at(corner) for corner in end.corners])
    return problem.certify(points, np.array([cached_profit(tuple(mw)) for mw in points]))


def _walk(label: Callable[[Floats], Floats], start_mw: Floats, mesh_mw: float) -> _WalkEnd:
    """Follows the path of simplices on one mesh, swapping one corner at each pivot, until it arrives or runs out."""
    unknowns = len(start_mw)
    # A simplex is a base corner and the order of the unit steps to its other corners. The last axis is the copy.
    base, steps = np.zeros(unknowns + 1), list(range(unknowns + 1))
    last_corner = unknowns + 1
    # The mesh is placed so that the start is the centre of the first facet.
    origin_mw = start_mw - mesh_mw * np.arange(unknowns, 0, -1) / (unknowns + 1)

    def corner_at(index: int) -> Floats:
        return base + np.isin(np.arange(unknowns + 1), steps[:index])

    def column_of(corner: Floats) -> Floats:
        """A corner's label, under a 1 that makes the weights sum to 1."""
        position = origin_mw + mesh_mw * corner[:-1]
        is_on_true_copy = corner[-1]
        return np.asarray(np.r_[1.0, label(position) if is_on_true_copy else (start_mw - position) / mesh_mw])

    facet = np.array([corner_at(index) for index in range(last_corner)])
    basis = np.array([column_of(corner) for corner in facet]).T
    entering = corner_at(last_corner)
    for _ in range(_BASE_PIVOTS + _PIVOTS_PER_UNKNOWN_SQUARED * unknowns**2):
        # As in the simplex method, the corner that leaves is the first whose weight falls to zero.
        column = column_of(entering)
        inverse = np.linalg.pinv(basis)
        change = inverse @ column
        rows = np.flatnonzero(change > _LEAST_PIVOT_SHARE * np.abs(change).max())
        # The first column of the inverse holds the weights. The others break ties, so that the walk cannot cycle.
        leaving = min(rows, key=lambda row: tuple(np.round(inverse[row] / change[row], _TIE_DECIMALS)))
        index = round(float((facet[leaving] - base).sum()))
        facet[leaving], basis[:, leaving] = entering, column
        is_on_one_copy = facet[:, -1].all() or not facet[:, -1].any()
        if is_on_one_copy:
            break
        # The walk crosses the new facet, into the only other simplex that has it.
        if index == 0:
            base[steps[0]] += 1
            steps, index = [*steps[1:], steps[0]], last_corner
        elif index == last_corner:
            base[steps[-1]] -= 1
            steps, index = [steps[-1], *steps[:-1]], 0
        else:
            steps[index - 1], steps[index] = steps[index], steps[index - 1]
        entering = corner_at(index)
    return _WalkEnd(origin_mw + mesh_mw * facet[:, :-1], np.linalg.pinv(basis)[:, 0], bool(facet[:, -1].all()))
