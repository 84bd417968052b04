"""The analytic-centre cutting-plane method (Goffin and Vial).

Each trial rules out the half of the space that its profits point away from, and the next trial is the centre of what
is left. This is quick, and sure for the planner, whose problem is convex. Free entry is not quite convex, so there a
cut can rule out the answer and the search may end only close to it.
"""

import numpy as np

from abm.common.arrays import Floats
from experiments.equilibria.solution import AIM, Problem, Solution


def cut_towards(problem: Problem) -> Solution:
    free = problem.upper_mw > 0
    count, width = int(free.sum()), problem.upper_mw[free]
    # What is left of the space is `faces @ position > offsets`, where a position runs from 0 to 1 on each axis.
    faces = np.concatenate([np.eye(count), -np.eye(count)])
    offsets = np.concatenate([np.zeros(count), -np.ones(count)])
    position = np.full(count, 0.5)
    points = profits = np.zeros((0, len(free)))
    patience = 10 + 4 * count
    for _ in range(100 + 100 * count):
        mw = np.zeros(len(free))
        mw[free] = position * width
        points, profits = np.vstack([points, mw]), np.vstack([profits, problem.profit(mw)])
        solution = problem.certify(points, profits)
        stalled = len(points) > patience and np.abs(points[-patience:] - mw).max() < problem.near_mw
        if solution.residual <= AIM or stalled:
            break
        cut = profits[-1, free] * width
        faces = np.vstack([faces, cut / np.linalg.norm(cut)])
        offsets = np.append(offsets, faces[-1] @ position)
        centre = _recentre(faces, offsets, position)
        if centre is None:
            break
        position = centre
    return solution


def _recentre(faces: Floats, offsets: Floats, position: Floats) -> Floats | None:
    """The analytic centre, by Newton's method from a position on the last face. None once rounding leaves no space."""
    # The first step goes off that face, half as far as is sure to stay inside the others.
    inverse = np.linalg.pinv(faces[:-1] / (faces[:-1] @ position - offsets[:-1])[:, None])
    direction = faces[-1] @ inverse
    if not direction.any():
        return None
    position = position + 0.5 * inverse @ direction / np.linalg.norm(direction)
    for _ in range(20):
        slack = faces @ position - offsets
        if not np.all(slack > 1e-15):
            return None
        scaled = faces / slack[:, None]
        step = np.linalg.lstsq(scaled, np.ones(len(slack)), rcond=None)[0]
        size = float(np.linalg.norm(scaled @ step))
        if size < 0.05:
            return np.asarray(position)
        position = position + step / (1 + size)
    return None
