"""Reads each row's time from the columns that hold it, joining a date with a time of day from another column."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from abm.common.errors import InputError
from abm.series.source import Source, zone_named
from abm.series.tables.cells import REPEATED_HOUR_MARK, CellKind, matching
from abm.series.tables.publishers import Convention, half_hour_columns
from abm.series.tables.table import Table
from abm.series.times import time_zones
from abm.series.times.dates import EARLIEST_YEAR, LATEST_YEAR, DateOrder
from abm.series.times.minutes import DAY, HOUR, as_minutes
from abm.series.times.numbered_periods import (
    MOST_PERIODS,
    SETTLEMENT_MINUTES,
    NumberedPeriods,
    PeriodReader,
    settlement_period_starts,
)
from abm.series.times.timestamps import Timestamps, are_compact_dates, timestamps_from_numbers, timestamps_from_text

_HOUR_NAMES = (
    "hour",
    "hourending",
    "hourbeginning",
    "he",
    "hr",
    "hourofday",
    "stunde",
    "hora",
    "heure",
    "time",
    "deliveryhour",
    "hrend",
    "ora",
)
_PERIOD_NAMES = ("settlementperiod", "settperiod", "period", "sp")
_SETTLEMENT_PERIOD_NAMES = ("settlementperiod", "settperiod", "sp")
_START_NAME = re.compile("start|begin|from$")
_END_NAME = re.compile(
    r"(?<![a-z])end|ending|end$|(?-i:End(?![a-z]))|^he$|\(he\)|(?<![a-z])(to|until|bis|fin)$|(?-i:To$)", re.IGNORECASE
)
_MOST_BACKWARD_SHARE = 0.25
"""If more of its rows go back in time, a file is too far out of order to show where a day ends."""


@dataclass(frozen=True, eq=False)
class TimeColumns:
    """The columns that together give each row's time, and the times that they give."""

    columns: list[int]
    stamps: Timestamps
    marks: str | None = None
    """Whether the times mark the "start" or the "end" of each interval, if the file shows it."""
    step_minutes: int | None = None
    """The length of each row, if the layout fixes it, as numbered half hours do."""
    zone: str | None = None
    """The time zone that the header or a column of zones states."""
    periods: NumberedPeriods | None = None
    """The rows' places within each day, if they have numbers and not times of day."""


@dataclass(frozen=True)
class TimeColumnReader:
    """Reads a table's times, starting from the column or columns that hold its dates."""

    table: Table
    source: Source
    convention: Convention
    zone: str | None
    """The time zone that the user gave."""
    notes: list[str]
    """The reader adds a note here of anything that it assumes."""

    def from_column(self, column: int, time_of_day_column: int | None = None) -> TimeColumns:
        """Reads a column of timestamps. If they are dates alone, it looks for the time of day in another column."""
        stamps = self._timestamps(column)
        are_dates_alone = not np.any(stamps.minutes % DAY)
        if time_of_day_column is not None or are_dates_alone:
            joined = self._with_time_of_day(TimeColumns([column], stamps), time_of_day_column)
            if joined is not None:
                return joined
        name = self.table.header[column]
        if stamps.is_range or _START_NAME.search(name.lower()):
            return TimeColumns([column], stamps, marks="start")
        return TimeColumns([column], stamps, marks="end" if stamps.has_hour_24 or _END_NAME.search(name) else None)

    def from_year_month_and_day(self, columns: list[int]) -> TimeColumns:
        """Reads dates that are split over three columns, and looks for the time of day in a fourth."""
        ranges = {"year": (EARLIEST_YEAR, LATEST_YEAR), "month": (1, 12), "day": (1, 31)}
        parts = {
            part: self.table.numbers_between(column, *ranges[part], self.source.decimal)
            for part, column in zip(ranges, columns, strict=True)
        }
        days = pd.to_datetime(pd.DataFrame(parts), errors="coerce")
        if days.isna().any():
            raise self.table.error_at(int(np.argmax(days.isna())), "this year, month and day are not in the calendar.")
        dates = TimeColumns(columns, Timestamps(as_minutes(days), offset=np.full(len(days), np.nan)))
        if half_hour_columns(self.table):
            return dates
        return self._with_time_of_day(dates, None) or dates

    def with_closing_midnights(self, times: TimeColumns) -> TimeColumns:
        """Takes 00:00 as 24:00 where each date runs from 01:00 to 00:00, as that is how Excel shows 24:00."""
        minutes = times.stamps.minutes
        steps, is_midnight = np.diff(minutes, prepend=minutes[0]), minutes % DAY == 0
        closes_day = is_midnight & (steps > -DAY) & (steps <= HOUR - DAY)
        if not closes_day.any() or np.any(is_midnight & ~closes_day) or np.mean(steps < 0) > _MOST_BACKWARD_SHARE:
            return times
        self.notes.append("Each date ends with 00:00, which is taken as 24:00.")
        stamps = replace(times.stamps, minutes=np.where(closes_day, minutes + DAY, minutes))
        return replace(times, stamps=stamps, marks=times.marks or "end")

    def with_stated_zone(self, times: TimeColumns) -> TimeColumns:
        """Adds the time zone that the header or a column of zones states, or else a column of UTC offsets."""
        table = self.table
        if zone := time_zones.zone_in_name(" ".join(map(table.label, times.columns))) or _zone_in_column(table):
            return replace(times, zone=zone)
        column = table.column_named("gmtoffset", "utcoffset")
        if column is None or not times.stamps.lacks_offsets:
            return times
        hours = table.numbers_between(
            column, time_zones.LEAST_OFFSET_HOURS, time_zones.MOST_OFFSET_HOURS, self.source.decimal, whole=False
        )
        return replace(times, columns=[*times.columns, column], stamps=replace(times.stamps, offset=HOUR * hours))

    def _timestamps(self, column: int, is_time_of_day: bool = False) -> Timestamps:
        """Reads one column. Times of day come back as times on 1 January 1970, and so as minutes from midnight."""
        table = self.table

        def error_at(row: int, problem: str) -> InputError:
            name = table.header[column] or "the time"
            return table.error_at(row, f'{name} is "{table.cell(column, row)}", {problem}.')

        cells = table.cells(column)
        if is_time_of_day:
            # Only the start of a range counts, so its end is cut to the least that still reads as a range.
            starts = pc.replace_substring_regex(cells, r" ?- ?\d\d?:\d\d(:\d\d)?$", " - 0")
            cells = pc.binary_join_element_wise("1970-01-01", starts, " ")
        elif table.kinds[column] is CellKind.NUMBER:
            numbers = table.numbers(column, self.source.decimal)
            if not are_compact_dates(numbers) and (stamps := timestamps_from_numbers(numbers)):
                return stamps
        order = DateOrder(from_user=self.source.dates, from_publisher=self.convention.date_order)
        return timestamps_from_text(cells, order, error_at, self.notes)

    def _with_time_of_day(self, dates: TimeColumns, column: int | None) -> TimeColumns | None:
        """Adds a column of times of day, hours or periods. If none is given and none is found, the result is None."""
        table = self.table
        if column is None:
            column = _find_time_of_day(table, dates.columns)
        if column is None:
            return None
        columns = [*dates.columns, column]
        marks = "end" if _END_NAME.search(table.header[column]) else None
        if table.kinds[column] is not CellKind.NUMBER and not _are_hour_numbers(table, column):
            of_day = self._timestamps(column, is_time_of_day=True)
            if of_day.is_range:
                marks = "start"
            elif of_day.has_hour_24:
                marks = "end"
            stamps = replace(dates.stamps, minutes=dates.stamps.minutes + of_day.minutes, offset=of_day.offset)
            return TimeColumns(columns, stamps, marks)
        if column == table.column_named(*_SETTLEMENT_PERIOD_NAMES):
            starts = settlement_period_starts(table, column, dates.stamps, self.source.decimal)
            return TimeColumns(columns, starts, marks="start", step_minutes=SETTLEMENT_MINUTES)
        return self._with_numbers(dates, column, marks)

    def _with_numbers(self, dates: TimeColumns, column: int, marks: str | None) -> TimeColumns:
        """Adds a column of numbered hours or periods, or of Excel's fractions of a day, and any column of minutes."""
        table, decimal = self.table.without_suffix(column, f":00|{REPEATED_HOUR_MARK}"), self.source.decimal
        columns, midnight = [*dates.columns, column], dates.stamps.minutes
        numbers = table.numbers_between(column, 0, MOST_PERIODS, decimal, whole=False)
        if np.any(numbers % 1):
            fractions = table.numbers_between(column, 0, 1, decimal, whole=False)
            periods, minutes = None, np.round(DAY * fractions).astype(np.int64)
        else:
            are_ends = "end" in (marks, self.convention.stamps)
            periods = PeriodReader(table, column, dates.columns, midnight, decimal, self.zone, are_ends).read(numbers)
            minutes = periods.minutes_as_written
            if periods.counts_from_one:
                marks = "end"
            if periods.part_of_hour_column is not None:
                columns.append(periods.part_of_hour_column)

        minute_column = table.column_named("minute", "min")
        if minute_column is not None:
            minutes = minutes + table.numbers_between(minute_column, 0, 59, decimal).astype(np.int64)
            if np.any(minutes > DAY):
                raise table.error_at(np.argmax(minutes), "this hour and minute are past 24:00. Count hours from 0.")
            columns.append(minute_column)
            periods = None
        return TimeColumns(columns, replace(dates.stamps, minutes=midnight + minutes), marks, periods=periods)


def _find_time_of_day(table: Table, date_columns: list[int]) -> int | None:
    """The column of settlement periods; else of times of day, starts before ends; else of numbered hours or periods."""
    if table.has_column("settlementperiod"):
        return table.column_named("settlementperiod")
    if columns := table.columns_of_kind(CellKind.TIME_OF_DAY):
        return next((column for column in columns if not _END_NAME.search(table.header[column])), columns[0])
    named = map(table.column_named, (*_HOUR_NAMES, *_PERIOD_NAMES))
    return next((column for column in named if column is not None and column not in date_columns), None)


def _are_hour_numbers(table: Table, column: int) -> bool:
    """Whether a column's times are 01:00 to 24:00 alone. They are then the numbers of hours, and may run to 25:00."""
    cells = table.cells(column)
    return bool(matching(cells, r"^(0?[1-9]|[12]\d):00$").all() and matching(cells, "^2[45]").any())


def _zone_in_column(table: Table) -> str | None:
    """The time zone in a column of zones, if every row has the same."""
    column = table.column_named("timezone", "tz")
    if column is None or len(table.cells(column).unique()) > 1:
        return None
    name = table.cell(column, 0)
    try:
        zone_named(name)
    except ValueError:
        return time_zones.zone_in_name(name)
    return name
