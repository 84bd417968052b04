"""Measures how far synthetic series are from the real ones that they were fitted to."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.stats import ks_2samp

from abm.series.clock import Clock

LIMITS = {"distribution": 0.02, "daily": 0.15, "seasonal": 0.2, "persistence": 0.15, "correlation": 0.08}
"""The built-in profiles keep each kind of misfit within these limits."""
_LAGS_HOURS = (1, 6, 24, 72)
_BINS = 100
"""Distributions are compared in this many bins, so that values that differ only in rounding count as one."""


def misfit(real: pd.DataFrame, real_clock: Clock, made: pd.DataFrame, made_clock: Clock) -> pd.DataFrame:
    """A row for each series, with the widest gap between real and synthetic (`made`) in each kind of statistic.

    The columns are:

    - distribution: the Kolmogorov-Smirnov distance
    - daily and seasonal: the mean by hour of the day and by month, in standard deviations of the real series
    - persistence: the rank correlation with the series' own past
    - correlation: the rank correlation with each other series
    """

    def widest_gap(statistic: Callable[[pd.DataFrame, Clock], pd.DataFrame]) -> "pd.Series[float]":
        return (statistic(real, real_clock) - statistic(made, made_clock)).abs().max()

    def persistence(frame: pd.DataFrame, _: Clock) -> pd.DataFrame:
        ranks = frame.rank()
        return pd.DataFrame([ranks.corrwith(ranks.shift(lag)) for lag in _LAGS_HOURS])

    bin_width = (real.max() - real.min()) / _BINS
    real_bins, made_bins = (np.asarray(np.round(frame / bin_width)).T for frame in (real, made))
    distances = [ks_2samp(*pair, method="asymp").statistic for pair in zip(real_bins, made_bins, strict=True)]
    return pd.DataFrame(
        {
            "distribution": pd.Series(np.array(distances), real.columns),
            "daily": widest_gap(lambda frame, clock: frame.groupby(clock.hour).mean() / real.std()),
            "seasonal": widest_gap(lambda frame, clock: frame.groupby(clock.month).mean() / real.std()),
            "persistence": widest_gap(persistence),
            "correlation": widest_gap(lambda frame, _: frame.rank().corr()),
        }
    )
