"""The rule for a tie, which comparisons and sweeps share."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from abm.common.arrays import Floats

Amount = TypeVar("Amount", float, Floats)
_ROUNDING = 1e-6


def is_too_close(lead: Amount, leader_loses: Amount, rival_gains: Amount) -> NDArray[np.bool_]:
    """Whether one project more or less, under the leader or under its rival, could take a lead away.

    `leader_loses` and `rival_gains` are the most that such a project does to each.
    """
    return np.asarray(lead <= (1 + _ROUNDING) * np.maximum(leader_loses, rival_gains))
