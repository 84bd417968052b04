"""Converts times to and from the form in which they are all kept: whole minutes since the start of 1970."""

import numpy as np
import pandas as pd

from abm.common.arrays import Ints

HOUR, DAY = 60, 1440
"""The minutes in an hour, and in a day on which the clocks do not change."""


def as_text(minutes: float | np.integer) -> str:
    """A time as messages give it, as in 2024-01-31 13:00."""
    return str(np.datetime64(int(minutes), "m")).replace("T", " ")


def as_datetimes(minutes: Ints) -> pd.DatetimeIndex:
    """These times as pandas keeps them, with no time zone."""
    return pd.DatetimeIndex(minutes.astype("datetime64[m]"))


def as_minutes(times: "pd.DatetimeIndex | pd.Series[pd.Timestamp]") -> Ints:
    """Pandas' times, which must have no time zone, as minutes since 1970."""
    return times.to_numpy("datetime64[m]").astype(np.int64)
