"""Array types. Where an array has hours, they are its last axis."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

HOURS_PER_YEAR = 8760


def yearly(hourly: Floats) -> float:
    """The total over the record and over every other axis, scaled to a year of 8,760 hours."""
    return float(hourly.sum()) * HOURS_PER_YEAR / int(hourly.shape[-1])


def weather_years(hours: int) -> int:
    """How many equal parts of a record count as a year each."""
    return max(1, round(hours / HOURS_PER_YEAR))
