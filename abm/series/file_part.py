"""Brings together one file's times and values, as its part of a series."""

from dataclasses import dataclass

import numpy as np

from abm.common import limits
from abm.common.arrays import Floats, Ints
from abm.series.row_order import OrderedRows, order_dated_rows
from abm.series.source import Source
from abm.series.tables.publishers import Convention
from abm.series.tables.table import Table
from abm.series.times.intervals import Intervals
from abm.series.times.minutes import HOUR
from abm.series.times.undated import find_counter, hourly_note, positions_by_order
from abm.series.values.columns import Values, read_values
from abm.series.values.conversion import Conversion, find_conversion
from abm.series.values.unit_changes import UnitRun, find_currency_runs, find_unit_runs


@dataclass(frozen=True, eq=False)
class FilePart:
    """One file's part of a series: an interval and a value for each row, in time order and with no time twice."""

    table: Table
    row: Ints
    """The table's row for each interval."""
    start: Ints
    """The start of each interval, in minutes since 1970. It is in UTC if `offset` is known."""
    length: Ints
    """The minutes that each interval lasts."""
    offset: Ints | None
    """The minutes by which local time is ahead of UTC in each interval."""
    values: Floats
    """The value in each interval, or NaN where it is missing."""
    is_dated: bool
    """Whether the file has times. If it has none, its first row starts at minute 0."""
    is_availability: bool
    about: dict[str, str]
    """How the file was read, under the headings that the user sees."""
    conversion: Conversion
    currency_runs: list[UnitRun]
    unit_runs: list[UnitRun]
    notes: list[str]
    needs_zone: bool
    """Whether the times are known to be local, but not where."""

    @property
    def end(self) -> int:
        """The end of the last interval."""
        return int(self.start[-1] + self.length[-1])

    @property
    def column_label(self) -> str:
        """The name of the column of values, without any capacity that it is divided by."""
        return self.about["Column"].partition(" over ")[0]


def read_dated_part(intervals: Intervals, source: Source) -> FilePart:
    """Reads a series from a table that has times."""
    table, convention, written = intervals.table, intervals.convention, intervals.written
    notes = [*table.notes, *intervals.notes, *intervals.zone_warnings]
    values = read_values(table, source, convention, written.columns, notes)
    rows = order_dated_rows(intervals, values, notes)
    names = ", ".join(_name_of(table, column) for column in written.columns)
    about_times = {
        "Time": f"{names} ({written.stamps.date_format})" if written.stamps.date_format else names,
        "Zone": intervals.zone_in_words,
        "Stamps": f"the {'end' if intervals.are_ends else 'start'} of each interval",
    }
    return _file_part(table, convention, values, rows, about_times, notes, is_dated=True)


def read_undated_part(table: Table, whole_table: Table, source: Source, convention: Convention) -> FilePart:
    """Reads a series from a table that has no times. `whole_table` also has the rows that were left out."""
    notes, step = list(table.notes), source.step_minutes or HOUR
    hours = len(table) * step / HOUR
    limits.within(hours, limits.HOURS, table.name, "hours", "If its rows are shorter, give `step_minutes`.")
    counter = find_counter(table, source)
    values = read_values(table, source, convention, [counter.column] if counter else [], notes)
    start = step * (counter.positions if counter else positions_by_order(table, whole_table, step))
    if not source.step_minutes:
        notes.append(hourly_note(len(table)))
    if np.any(np.diff(start) < 0):
        notes.append("Its rows are put in the order of their numbers.")
    row = np.argsort(start)
    rows = OrderedRows(row, start[row], np.full(len(row), step), offset=None, values=values.numbers[row])
    about_times = {"Time": f"rows numbered by {_name_of(table, counter.column)}"} if counter else {}
    return _file_part(table, convention, values, rows, about_times, notes, is_dated=False)


def _file_part(
    table: Table,
    convention: Convention,
    values: Values,
    rows: OrderedRows,
    about_times: dict[str, str],
    notes: list[str],
    is_dated: bool,
) -> FilePart:
    has_value, column = ~np.isnan(rows.values), values.columns[0]
    file_format = f"{convention.publisher or 'Table'} ({table.file_format})"
    return FilePart(
        table,
        rows.row,
        rows.start,
        rows.length,
        rows.offset,
        rows.values,
        is_dated=is_dated,
        is_availability=values.is_share,
        about={"Format": file_format, "Column": values.label, **about_times},
        conversion=find_conversion(table, values, convention, rows.row, rows.length),
        currency_runs=find_currency_runs(table, column, rows.row[has_value], rows.start[has_value]),
        unit_runs=find_unit_runs(table, column, rows.row[has_value], rows.start[has_value]),
        notes=notes,
        needs_zone=is_dated and convention.needs_zone,
    )


def _name_of(table: Table, column: int) -> str:
    return table.header[column] or "the first column"
