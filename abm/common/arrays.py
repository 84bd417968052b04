"""Array types. Where an array has hours, they are its last axis."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Places = NDArray[np.uint32]
"""Indices for compiled loops. They are unsigned, as checking each for a count from the end slows a loop by a third."""

HOURS_PER_YEAR = 8760
_MEAN_YEAR_HOURS, _FEW_DAYS_HOURS = 8766, 72


def yearly(hourly: Floats) -> float:
    """The total over the record and over every other axis, scaled to a year of 8,760 hours."""
    return float(hourly.sum()) * HOURS_PER_YEAR / int(hourly.shape[-1])


def weather_years(hours: int) -> int:
    """How many equal parts of a record count as a year each."""
    return max(1, round(hours / HOURS_PER_YEAR))


def is_whole_years(hours: float) -> bool:
    """With or without leap days."""
    years, extra = divmod(hours, HOURS_PER_YEAR)
    return years >= 1 and extra % 24 == 0 and extra / 24 <= (years + 3) // 4


def hours_past_whole_years(hours: int) -> int:
    """Those that weight some seasons more than others. A few days either way count as none."""
    years = (hours + _FEW_DAYS_HOURS) // _MEAN_YEAR_HOURS
    past = hours - years * _MEAN_YEAR_HOURS // 24 * 24
    return past if past > _FEW_DAYS_HOURS and not is_whole_years(hours) else 0


def runs(flags: Flags) -> tuple[Ints, Ints]:
    """Where each unbroken run of True starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


TINY_MW = 1e-7
"""Less than this is rounding error."""
