"""How far synthetic series are from the real ones that they were fitted to."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.stats import ks_2samp

from abm.series.clock import Clock

_LAGS_HOURS = (1, 6, 24, 72)
LIMITS = {"distribution": 0.02, "daily": 0.15, "seasonal": 0.2, "persistence": 0.15, "correlation": 0.08}
"""The built-in profiles keep within these."""


def misfit(real: pd.DataFrame, real_clock: Clock, made: pd.DataFrame, made_clock: Clock) -> pd.DataFrame:
    """A row for each series, with its widest gap in each kind of statistic."""

    def gap(statistic: Callable[[pd.DataFrame, Clock], pd.DataFrame]) -> "pd.Series[float]":
        return (statistic(real, real_clock) - statistic(made, made_clock)).abs().max()

    def persistence(frame: pd.DataFrame, _: Clock) -> pd.DataFrame:
        ranks = frame.rank()
        return pd.DataFrame([ranks.corrwith(ranks.shift(lag)) for lag in _LAGS_HOURS])

    # Values that differ only in rounding count as one.
    grains = (np.round(one / ((real.max() - real.min()) / 100)) for one in (real, made))
    distance = [
        ks_2samp(one, other, method="asymp").statistic
        for one, other in zip(*(np.asarray(one).T for one in grains), strict=True)
    ]
    return pd.DataFrame(
        {
            "distribution": pd.Series(np.array(distance), real.columns),
            "daily": gap(lambda frame, clock: frame.groupby(clock.hour).mean() / real.std()),
            "seasonal": gap(lambda frame, clock: frame.groupby(clock.month).mean() / real.std()),
            "persistence": gap(persistence),
            "correlation": gap(lambda frame, _: frame.rank().corr()),
        }
    )
