"""Merrill's fixed-point method, which needs neither convexity nor smoothness, but is slow with many unknowns.

Two copies of the space are cut into simplices. On one, each corner is labelled with the direction back to the start;
on the other, with the true profits. A path of simplices whose labels can be mixed to zero leads from the start, on
the first copy, to an answer on the second. The mesh is then made finer and the walk repeated.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from abm.common.arrays import Floats
from experiments.equilibria.solution import Problem, Solution


def walk_from(problem: Problem, start_mw: Floats, moving: NDArray[np.bool_], refinements: int) -> Solution:
    """Solves for the capacities that are `moving`, and leaves the others at `start_mw`.

    Each refinement makes the mesh four times finer, so the more there are, the further the first walk can go.
    """

    def place(position: Floats) -> Floats:
        mw = start_mw.copy()
        mw[moving] = np.clip(position, 0, problem.upper_mw[moving])
        return mw

    @cache
    def profit(*mw: float) -> Floats:
        return problem.profit(np.array(mw))

    def label(position: Floats) -> Floats:
        """The profits, and beyond a limit a pull back to it, which balances the profit or loss there."""
        mw = place(position)
        return (profit(*mw) / problem.cost)[moving] + (mw[moving] - position) / mesh_mw

    position, level = start_mw[moving], refinements
    for _ in range(3 * refinements):
        mesh_mw = 0.5 * problem.near_mw * 4.0**level
        corners, weights, arrived = _walk(label, position, mesh_mw)
        position = place(weights @ corners)[moving]
        # A walk that is too long carries on with longer strides.
        level = level - 1 if arrived else min(level + 1, refinements)
        if level < 0:
            break
    points = np.array([place(corner) for corner in corners])
    return problem.certify(points, np.array([profit(*mw) for mw in points]))


def _walk(label: Callable[[Floats], Floats], start: Floats, mesh: float) -> tuple[Floats, Floats, bool]:
    """The corners where the walk ends, the weights that mix their labels to zero, and whether all are true profits."""
    size = len(start)
    # A simplex is a base corner and the order of the unit steps to its other corners. The last axis is the copy.
    base, steps = np.zeros(size + 1), list(range(size + 1))
    origin = start - mesh * np.arange(size, 0, -1) / (size + 1)

    def corner(index: int) -> Floats:
        return base + np.isin(np.arange(size + 1), steps[:index])

    def column(of: Floats) -> Floats:
        position = origin + mesh * of[:-1]
        return np.asarray(np.r_[1.0, label(position) if of[-1] else (start - position) / mesh])

    facet = np.array([corner(index) for index in range(size + 1)])
    basis = np.array([column(one) for one in facet]).T
    entering = corner(size + 1)
    for _ in range(300 + 60 * size**2):
        new = column(entering)
        inverse = np.linalg.pinv(basis)
        change = inverse @ new
        rows = np.flatnonzero(change > 1e-11 * np.abs(change).max())
        # The first column of the inverse holds the weights. The others break ties, so that the walk cannot cycle.
        leaving = min(rows, key=lambda row: tuple(np.round(inverse[row] / change[row], 13)))
        index = round(float((facet[leaving] - base).sum()))
        facet[leaving], basis[:, leaving] = entering, new
        if facet[:, -1].all() or not facet[:, -1].any():
            break
        if index == 0:
            base[steps[0]] += 1
            steps, index = [*steps[1:], steps[0]], size + 1
        elif index == size + 1:
            base[steps[-1]] -= 1
            steps, index = [steps[-1], *steps[:-1]], 0
        else:
            steps[index - 1], steps[index] = steps[index], steps[index - 1]
        entering = corner(index)
    return origin + mesh * facet[:, :-1], np.linalg.pinv(basis)[:, 0], bool(facet[:, -1].all())
