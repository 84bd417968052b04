"""The analytic-centre cutting-plane method (Goffin and Vial).

Each trial rules out the half of the space that its profits point away from, and the next trial is the centre of what
is left. This is quick, and sure for the planner, whose problem is convex. Free entry is not quite convex, so there a
cut can rule out the answer and the search may end only close to it.
"""

import numpy as np

from abm.common.arrays import Floats
from abm.solver.solution import STOPPING_RESIDUAL, Problem, Solution

_BASE_TRIALS = 100
_TRIALS_PER_UNKNOWN = 100
_BASE_PATIENCE = 10
_PATIENCE_PER_UNKNOWN = 4
"""The search has stalled once this many trials for each unknown, beyond the base number, count as one point."""
_MOST_NEWTON_STEPS = 20
_CENTRED_STEP_SIZE = 0.05
"""A position is central enough once Newton's step from it, measured against the slacks, is shorter than this."""
_LEAST_SLACK = 1e-15
"""A position this close to a face is on it, as far as rounding can tell."""


def cut_towards(problem: Problem) -> Solution:
    """Cuts the space down until its centre meets the conditions or stops moving, and returns the last answer."""
    is_open = problem.upper_mw > 0
    unknowns, width_mw = int(is_open.sum()), problem.upper_mw[is_open]
    # What is left of the space is `faces @ position > offsets`, where a position runs from 0 to 1 on each axis.
    faces = np.concatenate([np.eye(unknowns), -np.eye(unknowns)])
    offsets = np.concatenate([np.zeros(unknowns), -np.ones(unknowns)])
    position = np.full(unknowns, 0.5)
    points = profits = np.zeros((0, len(is_open)))
    patience = _BASE_PATIENCE + _PATIENCE_PER_UNKNOWN * unknowns
    for _ in range(_BASE_TRIALS + _TRIALS_PER_UNKNOWN * unknowns):
        mw = np.zeros(len(is_open))
        mw[is_open] = position * width_mw
        points, profits = np.vstack([points, mw]), np.vstack([profits, problem.profit(mw)])
        solution = problem.certify(points, profits)
        has_stalled = len(points) > patience and np.abs(points[-patience:] - mw).max() < problem.resolution_mw
        if solution.residual <= STOPPING_RESIDUAL or has_stalled:
            break
        cut = profits[-1, is_open] * width_mw
        faces = np.vstack([faces, cut / np.linalg.norm(cut)])
        offsets = np.append(offsets, faces[-1] @ position)
        centre = _analytic_centre(faces, offsets, position)
        if centre is None:
            break
        position = centre
    return solution


def _analytic_centre(faces: Floats, offsets: Floats, position: Floats) -> Floats | None:
    """The position at which the product of the slacks to the faces is largest, or None if rounding leaves no space.

    It is found by Newton's method, from a `position` that lies on the last face.
    """
    # The first step goes off that face, half as far as is sure to stay inside the others.
    inverse = np.linalg.pinv(faces[:-1] / (faces[:-1] @ position - offsets[:-1])[:, None])
    direction = faces[-1] @ inverse
    if not direction.any():
        return None
    position = position + 0.5 * inverse @ direction / np.linalg.norm(direction)
    for _ in range(_MOST_NEWTON_STEPS):
        slack = faces @ position - offsets
        if not np.all(slack > _LEAST_SLACK):
            return None
        scaled_faces = faces / slack[:, None]
        step = np.linalg.lstsq(scaled_faces, np.ones(len(slack)), rcond=None)[0]
        step_size = float(np.linalg.norm(scaled_faces @ step))
        if step_size < _CENTRED_STEP_SIZE:
            return np.asarray(position)
        # The step is damped so that it cannot cross a face.
        position = position + step / (1 + step_size)
    return None
