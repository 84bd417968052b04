"""Places hours or periods that are numbered within each day, on days of 23, 24 and 25 hours.

Some files count on from midnight, so that a day ends with hour 23 or 25. Others follow the clock, so that a day ends
with hour 24, and one number is skipped or comes twice. Each day's own numbers show which.
"""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from abm.common.arrays import Floats, Ints
from abm.series.tables.numbers import Flags
from abm.series.times import time_zones as zones
from abm.series.times.dates import DAY


@dataclass(frozen=True, eq=False)
class Numbering:
    midnight: Ints
    """Of each row's date, on the local clock."""
    elapsed: Ints
    """The minutes from midnight to the start of each row, if its number is a count."""
    step_minutes: int

    def to_utc(self, local: Ints, zone: tzinfo, are_ends: bool) -> Floats:
        """`local` holds the rows' times on the clock. A row beyond the end of its day is NaN."""
        start = zones.midnights(self.midnight, zone)
        length = zones.midnights(self.midnight + DAY, zone) - start
        is_counted = np.zeros(len(local), dtype=bool)
        for midnight in np.unique(self.midnight[length != DAY]):
            rows = self.midnight == midnight
            is_counted[rows] = self._counts(np.unique(self.elapsed[rows]), int(length[rows][0]))
        times = np.where(is_counted & (self.elapsed < length), start + local - self.midnight, np.nan)
        if (on_clock := ~is_counted & (self.elapsed < DAY)).any():
            times[on_clock] = zones.to_utc(local[on_clock], zone, are_ends)
        return times

    def _counts(self, elapsed: Ints, day_minutes: int) -> bool:
        """Whether one day's numbers count on from midnight."""
        last = int(elapsed[-1])
        if day_minutes > DAY:
            return last >= DAY
        is_unbroken = np.all(np.diff(elapsed) == self.step_minutes)
        return bool(last < day_minutes and (is_unbroken or last + self.step_minutes == day_minutes))

    @property
    def needs_zone(self) -> Flags:
        """Marks the last rows of days that are an hour too long, or an hour too short where clocks may change."""
        end = self.elapsed + self.step_minutes
        last = pd.Series(end).groupby(self.midnight).transform("max").to_numpy()
        is_short = (end == last) & (last == DAY - 60) & (self.midnight < self.midnight.max()) & np.any(last == DAY)
        return np.asarray((end > DAY) | (is_short & zones.may_change_clocks(self.midnight)))


def with_extra_hour_in_place(hours: Floats) -> Floats:
    """Some files call the repeated hour 25, and list it straight after the hour that it repeats."""
    others = pd.Series(np.where(hours == 25, np.nan, hours))
    before, after = others.ffill().to_numpy(), others.bfill().to_numpy()
    return np.where((hours == 25) & (np.abs(after - before) == 1), np.fmin(before, after), hours)
