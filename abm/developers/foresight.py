"""How a rational developer works out where entry will end."""

from collections.abc import Callable

import numpy as np

from abm.arrays import Floats

_MOST_TRIALS = 300
_GROWTH, _CUT = 1.3, 0.5


def entry_to_come(
    profit: Callable[[Floats], Floats], within_limits: Callable[[Floats], Floats], start_mw: Floats, project_mw: float
) -> Floats:
    """The further MW at each site after which one more just breaks even, to a twentieth of a project.

    Every site moves the way that its profit points, by a step that grows while the direction holds and is halved when
    it turns (resilient propagation). That needs no smoothness, which profit lacks.
    """
    mw, step_mw, last = within_limits(start_mw), np.full(len(start_mw), project_mw), np.zeros(len(start_mw))
    for _ in range(_MOST_TRIALS):
        direction = np.where(profit(mw) >= 0, 1.0, -1.0)
        step_mw *= np.where(direction == -last, _CUT, _GROWTH)
        moved_mw = within_limits(mw + direction * step_mw)
        # At a limit, the step must not grow.
        step_mw = np.where(np.abs(moved_mw - mw) < step_mw / 2, step_mw * _CUT / _GROWTH, step_mw).clip(
            project_mw / 100
        )
        is_still = np.abs(moved_mw - mw) < project_mw / 20
        if np.all(is_still & ((direction == -last) | (np.abs(moved_mw - mw) < step_mw / 2) | (moved_mw == mw))):
            break
        mw, last = moved_mw, direction
    return mw
