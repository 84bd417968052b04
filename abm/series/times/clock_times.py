"""Reads the columns that say when each row is, as the clock showed them."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from abm.common.arrays import Floats, Ints
from abm.common.errors import InputError
from abm.series.source import Source, zone_named
from abm.series.tables.cells import REPEATED_HOUR_MARK, Kind
from abm.series.tables.numbers import matching
from abm.series.tables.publishers import Convention, half_hours
from abm.series.tables.table import Table
from abm.series.times import dates as stamps
from abm.series.times import time_zones as zones
from abm.series.times.dates import DAY, Stamps
from abm.series.times.numbered_periods import Numbering, with_extra_hour_in_place
from abm.series.times.time_column import END_NAME, Timing, choose, date_columns, is_compact, refuse_unread_times

_HOUR_NAMES = (
    *("hour", "hourending", "hourbeginning", "he", "hr", "hourofday", "stunde", "hora", "heure", "time"),
    *("deliveryhour", "hrend", "ora"),
)
_PERIOD_NAMES = ("settlementperiod", "settperiod", "period", "sp")
_STEPS_BY_LAST_NUMBER = {24: 60, 25: 60, 48: 30, 50: 30, 96: 15, 100: 15}
_STEPS_OF_A_SHORT_DAY = {23: 60, 46: 30, 92: 15}
_MOST_PERIODS = max(_STEPS_BY_LAST_NUMBER)


def timing_of(
    table: Table, source: Source, convention: Convention, zone: str | None, notes: list[str]
) -> Timing | None:
    """None if the rows have no times. `zone` is the one that the user gave."""
    reader = _Reader(table, source, convention, zone, notes)
    given = [table.find(name) for name in source.time_column or ()]
    if len(given) > 2:
        raise InputError("`time_column` takes one column, or a date's and then a time's.")
    parts = [at for name in ("year", "month", "day") if (at := table.named(name)) is not None]
    if given:
        found = reader.dated(given[0], *given[1:])
    elif convention.time_column is not None:
        found = reader.dated(convention.time_column, convention.period_column)
    elif columns := date_columns(table, has_parts=len(parts) == 3):
        found = reader.best_of(columns)
    elif len(parts) == 3:
        found = reader.by_parts(parts)
    else:
        refuse_unread_times(table)
        return None
    zone = zones.named_in(" ".join(map(table.label, found.columns))) or _zone_in_column(table)
    found = replace(_with_closing_midnights(found, notes), zone=zone)
    offsets = None if zone else table.named("gmtoffset", "utcoffset")
    if offsets is not None and np.isnan(found.stamps.offset).all():
        offset = 60 * reader.within(offsets, -12, 14, whole=False)
        return replace(found, columns=[*found.columns, offsets], stamps=replace(found.stamps, offset=offset))
    return found


def _zone_in_column(table: Table) -> str | None:
    if (column := table.named("timezone", "tz")) is None or len(table.cells(column).unique()) > 1:
        return None
    try:
        zone_named(name := table.cell(column, 0))
    except ValueError:
        return zones.named_in(name)
    return name


def _numbers_hours(table: Table, column: int) -> bool:
    """Whether its times are 01:00 to 24:00 alone. They are then the numbers of hours, and may run to 25:00."""
    cells = table.cells(column)
    return bool(matching(cells, r"^(0?[1-9]|[12]\d):00$").all() and matching(cells, "^2[45]").any())


def _with_closing_midnights(timing: Timing, notes: list[str]) -> Timing:
    """A day may run from 01:00 to 00:00 under one date, as Excel shows 24:00."""
    minutes = timing.stamps.minutes
    steps, is_midnight = np.diff(minutes, prepend=minutes[0]), minutes % DAY == 0
    closes = is_midnight & (steps > -DAY) & (steps <= 60 - DAY)
    if not closes.any() or np.any(is_midnight & ~closes) or np.mean(steps < 0) > 0.25:
        return timing
    notes.append("Each date ends with 00:00, which is taken as 24:00.")
    return replace(timing, stamps=replace(timing.stamps, minutes=minutes + DAY * closes), marks=timing.marks or "end")


@dataclass(frozen=True)
class _Reader:
    table: Table
    source: Source
    convention: Convention
    zone: str | None
    notes: list[str]

    def best_of(self, columns: list[int]) -> Timing:
        readers = {at: replace(self, notes=[]) for at in columns}
        options = [readers[columns[0]].dated(columns[0])]
        for at in columns[1:5]:
            with suppress(InputError):
                options.append(readers[at].dated(at))
        best = choose(self.table, options, self.zone, self.notes) if options[1:] else options[0]
        self.notes.extend(readers[best.columns[0]].notes)
        return best

    def dated(self, column: int, second: int | None = None) -> Timing:
        table, name = self.table, self.table.header[column]
        found = self._stamps(column)
        if second is not None or not np.any(found.minutes % DAY):
            with_time = self._add_time(Timing([column], found), second)
            if with_time is not None:
                return with_time
        marks = "start" if found.is_range or re.search("start|begin|from$", name.lower()) else None
        return Timing(
            [column],
            found,
            marks or ("end" if found.has_hour_24 or END_NAME.search(table.header[column]) else None),
        )

    def by_parts(self, columns: list[int]) -> Timing:
        year, month, day = (
            self.within(at, *span) for at, span in zip(columns, ((1800, 2200), (1, 12), (1, 31)), strict=True)
        )
        dates = pd.to_datetime(pd.DataFrame({"year": year, "month": month, "day": day}), errors="coerce")
        if dates.isna().any():
            raise self.table.fault(int(np.argmax(dates.isna())), "this year, month and day are not in the calendar.")
        days = Timing(columns, Stamps(dates.to_numpy("datetime64[m]").astype(np.int64), np.full(len(dates), np.nan)))
        return days if half_hours(self.table) else self._add_time(days, None) or days

    def within(self, column: int, low: float, high: float, whole: bool = True) -> Floats:
        values = self.table.numbers(column, self.source.decimal)
        right = (values >= low) & (values <= high) & ((values == np.round(values)) | (not whole))
        if not right.all():
            row, kind = np.argmin(right), "a whole number" if whole else "a number"
            raise self.table.fault(
                row,
                f'{self.table.header[column]} is "{self.table.cell(column, row)}". '
                f"It must be {kind} from {low} to {high}.",
            )
        return values

    def _stamps(self, column: int, time_of_day: bool = False) -> Stamps:
        table = self.table

        def fault(row: int, what: str) -> InputError:
            return table.fault(row, f'{table.header[column] or "the time"} is "{table.cell(column, row)}", {what}.')

        cells = table.cells(column)
        if time_of_day:
            starts = pc.replace_substring_regex(cells, r" ?- ?\d\d?:\d\d(:\d\d)?$", " - 0")
            cells = pc.binary_join_element_wise("1970-01-01", starts, " ")
        elif table.kinds[column] is Kind.NUMBER:
            values = table.numbers(column, self.source.decimal)
            if not is_compact(values) and (found := stamps.from_numbers(values)):
                return found
        return stamps.from_text(cells, (self.source.dates, self.convention.dates), fault, self.notes)

    def _add_time(self, days: Timing, column: int | None) -> Timing | None:
        """From a column of times of day, of hours, or of Britain's settlement periods."""
        table = self.table
        if column is None:
            clocks = [at for at, kind in enumerate(table.kinds) if kind is Kind.TIME_OF_DAY]
            column = min(clocks, key=lambda at: bool(END_NAME.search(table.header[at])), default=None)
            column = table.named("settlementperiod") if table.named("settlementperiod") is not None else column
        if column is None:
            column = next(
                (
                    at
                    for name in (*_HOUR_NAMES, *_PERIOD_NAMES)
                    if (at := table.named(name)) not in (None, *days.columns)
                ),
                None,
            )
        if column is None:
            return None
        columns, name = [*days.columns, column], table.header[column]
        marks = "end" if END_NAME.search(name) else None
        if table.kinds[column] is not Kind.NUMBER and not _numbers_hours(table, column):
            clock = self._stamps(column, time_of_day=True)
            marks = "start" if clock.is_range else "end" if clock.has_hour_24 else marks
            return replace(
                days,
                columns=columns,
                stamps=replace(days.stamps, minutes=days.stamps.minutes + clock.minutes, offset=clock.offset),
                marks=marks,
            )
        if column == table.named("settlementperiod", "settperiod", "sp"):
            return Timing(columns, self._settlement_periods(days.stamps, column), "start", 30)
        bare = table.without_suffix(column, f":00|{REPEATED_HOUR_MARK}")
        return replace(self, table=bare)._numbered(days, column, marks)

    def _numbered(self, days: Timing, column: int, marks: str | None) -> Timing:
        """Hours from 0 or from 1, a day's 48 or 96 periods, or Excel's fractions of a day."""
        table, columns, midnight = self.table, [*days.columns, column], days.stamps.minutes
        values, numbering = self.within(column, 0, _MOST_PERIODS, whole=False), None
        if np.any(values % 1):
            minutes = np.round(DAY * self.within(column, 0, 1, whole=False)).astype(np.int64)
        else:
            number = with_extra_hour_in_place(values) if values.max() == 25 else values
            first, step = self._first_and_step(column, number, midnight, marks)
            elapsed = step * (number.astype(np.int64) - first)
            if step == 60 and (part := self._part_of_hour(columns)):
                interval, step = part
                elapsed += step * (self.within(interval, 1, 60 // step).astype(np.int64) - 1)
                columns, first = [*columns, interval], 1
            minutes, marks = elapsed + step * first, "end" if first else marks
            numbering = Numbering(midnight, elapsed, step)
        if (minute := table.named("minute", "min")) is not None:
            minutes, columns = minutes + self.within(minute, 0, 59).astype(np.int64), [*columns, minute]
            if np.any(minutes > DAY):
                raise table.fault(np.argmax(minutes), "this hour and minute are past 24:00. Count hours from 0.")
            numbering = None
        timed = replace(days.stamps, minutes=midnight + minutes)
        return replace(days, columns=columns, stamps=timed, marks=marks, numbering=numbering)

    def _first_and_step(self, column: int, number: Floats, midnight: Ints, marks: str | None) -> tuple[int, int]:
        """The number of a day's first row, and the minutes that each row lasts."""
        most, is_hours = int(number.max()), column != self.table.named("period")
        if most in _STEPS_OF_A_SHORT_DAY and number.min() == 1 and self._is_short_day(midnight):
            return 1, _STEPS_OF_A_SHORT_DAY[most]
        if most < 24 and is_hours:
            return int(number.min() > 0 and "end" in (marks, self.convention.stamps)), 60
        if number.min() == 0 and is_hours and most == 24 and zones.may_change_clocks(midnight[number == 24]).all():
            return 0, 60
        if most not in _STEPS_BY_LAST_NUMBER:
            raise self.table.fault(
                np.argmax(number),
                f"{self.table.header[column]} runs to {most}, so these are not a day's 24 hours, "
                "nor its 48 or 96 periods. "
                "For Britain's half hours, name it settlement_period. Otherwise write times like 2024-01-31 13:00.",
            )
        if number.min() == 0:
            self.within(column, 1, most)
        return 1, _STEPS_BY_LAST_NUMBER[most]

    def _is_short_day(self, midnight: Ints) -> bool:
        """Whether the table holds one day, and that day has 23 hours."""
        if self.zone is None or np.ptp(midnight):
            return False
        return bool(np.ptp(zones.midnights(midnight[0] + np.array([0, DAY]), zone_named(self.zone))) < DAY)

    def _part_of_hour(self, taken: list[int]) -> tuple[int, int] | None:
        """A column that numbers the intervals within each hour, and the minutes that each lasts."""
        column = self.table.named("deliveryinterval", "interval", "quarterhour")
        if column is None or column in taken or self.table.kinds[column] is not Kind.NUMBER:
            return None
        found = np.unique(self.table.numbers(column))
        is_part = len(found) in (2, 4, 6, 12) and np.array_equal(found, 1 + np.arange(len(found)))
        return (column, 60 // len(found)) if is_part else None

    def _settlement_periods(self, days: Stamps, column: int) -> Stamps:
        """Half hours from local midnight, so a day has 46 or 50 when the clocks change."""
        period = self.within(column, 1, 50).astype(np.int64)
        midnight, next_midnight = (
            pd.DatetimeIndex((days.minutes // DAY * DAY + ahead).astype("datetime64[m]"))
            .tz_localize("Europe/London")
            .tz_convert(None)
            .to_numpy("datetime64[m]")
            .astype(np.int64)
            for ahead in (0, DAY)
        )
        starts = midnight + 30 * (period - 1)
        if np.any(late := starts >= next_midnight):
            row = np.argmax(late)
            periods = (next_midnight[row] - midnight[row]) // 30
            raise self.table.fault(
                row, f"there is a settlement period {period[row]}, but that day has {periods}. Check the date."
            )
        return replace(days, minutes=starts, offset=np.zeros(len(starts)))
