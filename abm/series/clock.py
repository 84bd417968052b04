"""The local month, hour of the day and kind of day of each hour of a record. Reading a file's times is in `times/`."""

import calendar
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Ints, hours_past_whole_years
from abm.series.times.minutes import DAY, HOUR

_FIRST_PLAIN_YEAR = 2001
"""This year starts on a Monday."""
_WEEKDAY_OF_1_JANUARY_1970 = calendar.THURSDAY


@dataclass(frozen=True, eq=False)
class Clock:
    """The local time of each hour of a record."""

    minutes: Ints
    """The start of each hour, in minutes since 1970 in local time."""

    @classmethod
    def of_plain_years(cls, years: int) -> Self:
        """The clock of a record that no file dates: years of 8,760 hours, of which the first starts on a Monday."""
        candidates = range(_FIRST_PLAIN_YEAR, _FIRST_PLAIN_YEAR + 2 * years)
        plain_years = [str(year) for year in candidates if not calendar.isleap(year)][:years]
        starts = np.array(plain_years, dtype="datetime64[m]").astype(np.int64)
        return cls((starts[:, None] + HOUR * np.arange(HOURS_PER_YEAR)).ravel())

    def to_whole_years(self) -> Self:
        """The clock with enough hours added to complete its last year."""
        past = hours_past_whole_years(len(self))
        if not past:
            return self
        added = self.minutes[-1] + HOUR * np.arange(1, HOURS_PER_YEAR - past + 1)
        return type(self)(np.r_[self.minutes, added])

    def __len__(self) -> int:
        return len(self.minutes)

    @cached_property
    def month(self) -> Ints:
        """The month of each hour, from 0 for January to 11 for December."""
        return self.minutes.astype("datetime64[m]").astype("datetime64[M]").astype(np.int64) % 12

    @cached_property
    def hour(self) -> Ints:
        """The hour of the day, from 0 to 23."""
        return self.minutes // HOUR % 24

    @cached_property
    def weekend(self) -> Ints:
        """A 1 for each hour of a Saturday or a Sunday, and a 0 for the rest."""
        weekday = (self.minutes // DAY + _WEEKDAY_OF_1_JANUARY_1970) % 7
        return (weekday >= calendar.SATURDAY).astype(np.int64)
