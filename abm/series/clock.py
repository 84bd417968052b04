"""The hours of a record, on the record's own clock."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Self

import numpy as np

from abm.arrays import Ints


@dataclass(frozen=True)
class Clock:
    """The start of each hour, as the data states it."""

    stamps: Sequence[datetime]

    @classmethod
    def of_plain_years(cls, years: int) -> Self:
        """Years of 8,760 hours, for a record that no file dates. The first starts on a Monday."""
        starts = [datetime(year, 1, 1) for year in range(2001, 2001 + 2 * years) if not calendar.isleap(year)]
        return cls([start + timedelta(hours=hour) for start in starts[:years] for hour in range(365 * 24)])

    def __len__(self) -> int:
        return len(self.stamps)

    @cached_property
    def month(self) -> Ints:
        """0 for January to 11 for December."""
        return np.array([stamp.month - 1 for stamp in self.stamps], dtype=np.int64)

    @cached_property
    def hour(self) -> Ints:
        return np.array([stamp.hour for stamp in self.stamps], dtype=np.int64)

    @cached_property
    def weekend(self) -> Ints:
        return np.array([date.weekday(stamp) >= calendar.SATURDAY for stamp in self.stamps], dtype=np.int64)
