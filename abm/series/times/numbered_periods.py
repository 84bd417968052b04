"""Places hours or periods that are numbered within each day, on days of 23, 24 and 25 hours.

Some files count on from midnight, so that a day ends with hour 23 or 25. Others follow the clock, so that a day ends
with hour 24, and one number is skipped or comes twice. Each day's own numbers show which.
"""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from abm.common.arrays import Flags, Floats, Ints
from abm.series.source import zone_named
from abm.series.tables.cells import CellKind
from abm.series.tables.table import Table
from abm.series.times import time_zones
from abm.series.times.minutes import DAY, HOUR, as_datetimes, as_minutes
from abm.series.times.timestamps import Timestamps

SETTLEMENT_ZONE, SETTLEMENT_MINUTES = "Europe/London", 30
_MOST_SETTLEMENT_PERIODS = 50
_STEP_BY_LAST_NUMBER = {24: 60, 25: 60, 48: 30, 50: 30, 96: 15, 100: 15}
"""The minutes that each period lasts, by the highest number on days of 24 and 25 hours."""
_STEP_BY_LAST_NUMBER_OF_SHORT_DAY = {23: 60, 46: 30, 92: 15}
MOST_PERIODS = max(_STEP_BY_LAST_NUMBER)
_EXTRA_HOUR = 25
_PART_OF_HOUR_NAMES = ("deliveryinterval", "interval", "quarterhour")
_PARTS_IN_AN_HOUR = (2, 4, 6, 12)


@dataclass(frozen=True, eq=False)
class NumberedPeriods:
    """Where each row of a table stands within its day, according to its number."""

    midnight: Ints
    """The start of each row's day, in local time."""
    elapsed: Ints
    """The minutes from midnight to the start of each row, if its number is a count."""
    step_minutes: int
    counts_from_one: bool
    """Whether a day's first period is 1 and not 0, so that a number marks the end of its period."""
    part_of_hour_column: int | None = None
    """A further column that numbers the periods within each hour."""

    @property
    def minutes_as_written(self) -> Ints:
        """The time of day that each row's number stands for: 01:00 for hour 1, and 00:00 for hour 0."""
        return self.elapsed + self.step_minutes if self.counts_from_one else self.elapsed

    def to_utc(self, local: Ints, zone: tzinfo, are_ends: bool) -> Floats:
        """The rows' local times in UTC, with NaN for a row that is beyond the end of its day."""
        day_start = time_zones.midnights_in_utc(self.midnight, zone)
        day_minutes = time_zones.midnights_in_utc(self.midnight + DAY, zone) - day_start
        is_counted = np.zeros(len(local), dtype=bool)
        for midnight in np.unique(self.midnight[day_minutes != DAY]):
            in_day = self.midnight == midnight
            is_counted[in_day] = self._counts_on(np.unique(self.elapsed[in_day]), int(day_minutes[in_day][0]))
        utc = np.where(is_counted & (self.elapsed < day_minutes), day_start + local - self.midnight, np.nan)
        follows_clock = ~is_counted & (self.elapsed < DAY)
        if follows_clock.any():
            utc[follows_clock] = time_zones.to_utc(local[follows_clock], zone, are_ends)
        return utc

    def _counts_on(self, elapsed: Ints, day_minutes: int) -> bool:
        """Whether the numbers of a day of 23 or 25 hours count on from midnight."""
        last = int(elapsed[-1])
        if day_minutes > DAY:
            return last >= DAY
        is_unbroken = np.all(np.diff(elapsed) == self.step_minutes)
        return bool(last < day_minutes and (is_unbroken or last + self.step_minutes == day_minutes))

    @property
    def needs_zone(self) -> Flags:
        """Marks the last rows of days that are an hour too long, or an hour too short where clocks may change."""
        end = self.elapsed + self.step_minutes
        day_end = pd.Series(end).groupby(self.midnight).transform("max").to_numpy()
        # The file's last day may simply be cut short.
        is_short_day = (day_end == DAY - HOUR) & (self.midnight < self.midnight.max()) & np.any(day_end == DAY)
        ends_short_day = (end == day_end) & is_short_day & time_zones.may_change_clocks(self.midnight)
        return np.asarray((end > DAY) | ends_short_day)


@dataclass(frozen=True, eq=False)
class PeriodReader:
    """Reads a column that numbers the hours from 0 or from 1, or a day's 48 or 96 periods."""

    table: Table
    column: int
    date_columns: list[int]
    midnight: Ints
    """The start of each row's day, in local time."""
    decimal: str | None
    zone: str | None
    """The decimal mark and the time zone are those that the user gave."""
    are_ends: bool
    """Whether the column's name or its publisher says that a number marks the end of its hour."""

    def read(self, numbers: Floats) -> NumberedPeriods:
        """Places each row, given the column's whole numbers."""
        if numbers.max() == _EXTRA_HOUR:
            numbers = _with_extra_hour_in_place(numbers)
        first, step = self._first_number_and_step(numbers)
        elapsed = step * (numbers.astype(np.int64) - first)
        if step == HOUR and (found := self._part_of_hour()):
            part_column, parts = found
            step = HOUR // parts
            elapsed += step * (self.table.numbers_between(part_column, 1, parts, self.decimal).astype(np.int64) - 1)
            return NumberedPeriods(self.midnight, elapsed, step, counts_from_one=True, part_of_hour_column=part_column)
        return NumberedPeriods(self.midnight, elapsed, step, counts_from_one=first == 1)

    def _first_number_and_step(self, numbers: Floats) -> tuple[int, int]:
        """The number of a day's first row, and the minutes that each row lasts."""
        lowest, highest = int(numbers.min()), int(numbers.max())
        if highest in _STEP_BY_LAST_NUMBER_OF_SHORT_DAY and lowest == 1 and self._is_one_short_day():
            return 1, _STEP_BY_LAST_NUMBER_OF_SHORT_DAY[highest]
        if self.column != self.table.column_named("period"):
            if highest < 24:
                return 1 if lowest > 0 and self.are_ends else 0, HOUR
            # Hours from 0 reach 24 only on the day that has 25.
            if (lowest, highest) == (0, 24) and time_zones.may_change_clocks(self.midnight[numbers == 24]).all():
                return 0, HOUR
        if highest not in _STEP_BY_LAST_NUMBER:
            raise self.table.error_at(
                np.argmax(numbers),
                f"{self.table.header[self.column]} runs to {highest}, so these are not a day's 24 hours, "
                "nor its 48 or 96 periods. "
                "For Britain's half hours, name it settlement_period. Otherwise write times like 2024-01-31 13:00.",
            )
        if lowest == 0:
            # These periods must count from 1, so this raises an error that names the first 0.
            self.table.numbers_between(self.column, 1, highest, self.decimal)
        return 1, _STEP_BY_LAST_NUMBER[highest]

    def _is_one_short_day(self) -> bool:
        """Whether the table holds one day, and that day has 23 hours."""
        if self.zone is None or np.ptp(self.midnight) > 0:
            return False
        start, end = time_zones.midnights_in_utc(self.midnight[0] + np.array([0, DAY]), zone_named(self.zone))
        return bool(end - start < DAY)

    def _part_of_hour(self) -> tuple[int, int] | None:
        """A column that numbers the periods within each hour, and how many an hour has."""
        column = self.table.column_named(*_PART_OF_HOUR_NAMES)
        if column is None or column in (*self.date_columns, self.column):
            return None
        if self.table.kinds[column] is not CellKind.NUMBER:
            return None
        numbers = np.unique(self.table.numbers(column))
        counts_parts = len(numbers) in _PARTS_IN_AN_HOUR and np.array_equal(numbers, 1 + np.arange(len(numbers)))
        return (column, len(numbers)) if counts_parts else None


def _with_extra_hour_in_place(hours: Floats) -> Floats:
    """Renumbers an hour 25 that is listed straight after the hour that it repeats, as some files have it."""
    others = pd.Series(np.where(hours == _EXTRA_HOUR, np.nan, hours))
    before, after = others.ffill().to_numpy(), others.bfill().to_numpy()
    return np.where((hours == _EXTRA_HOUR) & (np.abs(after - before) == 1), np.fmin(before, after), hours)


def settlement_period_starts(table: Table, column: int, dates: Timestamps, decimal: str | None) -> Timestamps:
    """The starts of Britain's settlement periods, in UTC. They count half hours, so a day may have 46, 48 or 50."""
    period = table.numbers_between(column, 1, _MOST_SETTLEMENT_PERIODS, decimal).astype(np.int64)
    local_midnight = dates.minutes // DAY * DAY
    day_start, day_end = (
        as_minutes(as_datetimes(midnight).tz_localize(SETTLEMENT_ZONE).tz_convert(None))
        for midnight in (local_midnight, local_midnight + DAY)
    )
    starts = day_start + SETTLEMENT_MINUTES * (period - 1)
    is_too_late = starts >= day_end
    if is_too_late.any():
        row = np.argmax(is_too_late)
        periods_in_day = (day_end[row] - day_start[row]) // SETTLEMENT_MINUTES
        raise table.error_at(
            row, f"there is a settlement period {period[row]}, but that day has {periods_in_day}. Check the date."
        )
    return replace(dates, minutes=starts, offset=np.zeros(len(starts)))
