"""The hours of a record, on the record's own clock."""

import calendar
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Ints, hours_past_whole_years

_THURSDAY = 3
"""1 January 1970, counting from Monday."""


@dataclass(frozen=True, eq=False)
class Clock:
    minutes: Ints
    """The start of each hour, since 1970."""

    @classmethod
    def of_plain_years(cls, years: int) -> Self:
        """Years of 8,760 hours, for a record that no file dates. The first starts on a Monday."""
        plain = [str(year) for year in range(2001, 2001 + 2 * years) if not calendar.isleap(year)][:years]
        starts = np.array(plain, dtype="datetime64[m]").astype(np.int64)
        return cls((starts[:, None] + 60 * np.arange(HOURS_PER_YEAR)).ravel())

    def to_whole_years(self) -> Self:
        """Run on to the end of its last year."""
        past = hours_past_whole_years(len(self))
        rest = self.minutes[-1] + 60 * np.arange(1, HOURS_PER_YEAR - past + 1)
        return type(self)(np.r_[self.minutes, rest]) if past else self

    def __len__(self) -> int:
        return len(self.minutes)

    @cached_property
    def month(self) -> Ints:
        """0 for January to 11 for December."""
        return self.minutes.astype("datetime64[m]").astype("datetime64[M]").astype(np.int64) % 12

    @cached_property
    def hour(self) -> Ints:
        return self.minutes // 60 % 24

    @cached_property
    def weekend(self) -> Ints:
        return ((self.minutes // (24 * 60) + _THURSDAY) % 7 >= calendar.SATURDAY).astype(np.int64)
