"""Confidence intervals over replications."""

from collections.abc import Mapping
from itertools import permutations
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from abm.arrays import Floats

Spread = TypeVar("Spread", "pd.Series[float]", Floats)
COMPARED = ("welfare_gain", "consumer_gain", "consumer_price", "discounted_welfare_gain")
_ROUNDING = 1e-7
_COLUMNS = ["case", "other", "figure", "difference", "low", "high"]


def half_width(sd: Spread, replications: int) -> Spread:
    """Of the 95% interval of a mean, by Student's t."""
    return sd * float(stdtrit(replications - 1, 0.975) / np.sqrt(replications))


def differences(by_regime: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each regime less each other one. A table has a row a replication, and those in one row shared their draws."""
    rows = []
    for case, other in permutations(by_regime, 2):
        paired = by_regime[case][list(COMPARED)] - by_regime[other][list(COMPARED)]
        # Regimes that build the same still differ by rounding, always the same way.
        paired = paired.mask(paired.abs() < _ROUNDING * (1 + by_regime[case][list(COMPARED)].abs()), 0.0)
        mean, half = paired.mean(), half_width(paired.std(), len(paired))
        rows += [(case, other, name, mean[name], mean[name] - half[name], mean[name] + half[name]) for name in COMPARED]
    return pd.DataFrame(rows, columns=_COLUMNS)
