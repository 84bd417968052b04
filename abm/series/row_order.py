"""Puts a file's rows in time order with no time twice, and refuses times that clash or that cannot exist."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from abm.common.arrays import Floats, Ints
from abm.series.tables.cells import CellKind
from abm.series.tables.column_names import abridged
from abm.series.tables.table import Table
from abm.series.times.intervals import Intervals
from abm.series.times.minutes import DAY, HOUR, as_text
from abm.series.times.row_length import row_lengths
from abm.series.times.time_zones import ZONE_NEEDED, first_clock_change
from abm.series.values.columns import Values
from abm.series.values.revisions import differing_label, find_revised

_MOST_REPEATED_SHARE = 0.3
"""If more of its rows repeat a time, a file holds several series, and a change of the clocks is not the cause."""
_FURTHEST_INTERLEAVED_ROWS = 24
"""The two passes of the hour that the clocks repeat may be interleaved, and have this many rows of five minutes."""


class OrderedRows(NamedTuple):
    """The rows that are kept, earliest first. `FilePart` explains each field."""

    row: Ints
    start: Ints
    length: Ints
    offset: Ints | None
    values: Floats


def order_dated_rows(intervals: Intervals, values: Values, notes: list[str]) -> OrderedRows:
    """Sorts a table's intervals, without those that the clocks skip, that are revised, or that come twice."""
    table = intervals.table
    kept = _existing_times(intervals, values.numbers, notes)
    kept = kept[~find_revised(intervals, kept, values, notes)]
    kept = kept[_sorted_without_repeats(intervals, kept, values.numbers[kept], notes)]

    row, times = intervals.row[kept], intervals.times[kept].astype(np.int64)
    given_minutes = intervals.source.step_minutes or intervals.written.step_minutes
    length = row_lengths(table, row, times, intervals.are_ends, given_minutes)
    start = times - length if intervals.are_ends else times
    offset = None if intervals.offsets is None else intervals.offsets[kept]
    if offset is None:
        _refuse_skipped_hour(table, row, start, length)
    intervals.refuse_possible_ends(kept, length)
    return OrderedRows(row, start, length, offset, values.numbers[kept])


def _existing_times(intervals: Intervals, values: Floats, notes: list[str]) -> Ints:
    """The intervals that are not in the hour that the clocks skip. Only some publishers may give that hour a value."""
    table, written = intervals.table, intervals.written
    is_skipped = np.isnan(intervals.times)
    is_skipped_value = is_skipped & ~np.isnan(values)
    if is_skipped_value.any() or is_skipped.all():
        first = int(np.argmax(is_skipped_value))
        row, zone = intervals.row[first], intervals.zone_name
        if written.periods and written.periods.elapsed[first] >= DAY:
            raise table.error_at(row, f"this is beyond the end of its day in {zone}. Check the `timezone`.")
        when = as_text(written.stamps.minutes[first])
        if not intervals.convention.lists_skipped_hour or is_skipped.all():
            raise table.error_at(
                row,
                f"there is no {when} in {zone}, as the clocks skip that hour. "
                "If the file ignores summer time, give a fixed offset, as in `timezone: UTC+1`.",
            )
        notes.append(f"It has values for {when}, an hour that the clocks skip. They are left out.")
    return np.flatnonzero(~is_skipped)


def _sorted_without_repeats(intervals: Intervals, kept: Ints, values: Floats, notes: list[str]) -> Ints:
    """The positions in `kept` of the intervals to keep, earliest first. A time may come twice only with one value."""
    table, row, times = intervals.table, intervals.row[kept], intervals.times[kept].astype(np.int64)
    # Among rows of one time, any that has a value comes first.
    order = np.lexsort([np.isnan(values), times])
    row, times, values = row[order], times[order], values[order]
    is_repeat = np.r_[False, times[1:] == times[:-1]]
    original = np.maximum.accumulate(np.where(is_repeat, 0, np.arange(len(order))))

    def refuse(repeat: int, advice: str | None = None) -> None:
        upper, lower = sorted((row[original[repeat]], row[repeat]))
        advice = advice or _advice_on_clash(table, upper, lower)
        raise table.error_at(lower, f"this is the same time as {table.line(upper)}. {advice}")

    may_be_clock_change = intervals.offsets is None and is_repeat.mean() <= _MOST_REPEATED_SHARE
    if may_be_clock_change and (change := first_clock_change(times, is_repeat)) is not None:
        refuse(change, ZONE_NEEDED)
    is_clash = is_repeat & (values != values[original]) & ~np.isnan(values)
    if is_clash.any():
        refuse(int(np.argmax(is_clash)))
    if is_repeat.any():
        notes.append(f"{is_repeat.sum():,} of its rows repeat a time, with no other value. Each counts once.")
    positions: Ints = order[~is_repeat]
    if _is_shuffled(positions):
        notes.append("Its rows are not in time order, and were sorted. Check that nothing has rewritten its dates.")
    return positions


def _is_shuffled(positions: Ints) -> bool:
    """Whether rows at these positions in a file are far from being either oldest first or newest first."""
    in_file_order = np.sort(positions) if positions[0] < positions[-1] else np.sort(positions)[::-1]
    return bool(np.abs(positions - in_file_order).max() > _FURTHEST_INTERLEAVED_ROWS)


def _advice_on_clash(table: Table, upper: int, lower: int) -> str:
    """What the user can do about two rows that have one time and different values."""
    column = differing_label(table, np.array([upper]), np.array([lower]))
    if column is not None:
        name, choices = table.header[column], pc.unique(table.cells(column)).to_pylist()
        listed = abridged(choices, most=8)
        return f"The rows differ in {name} ({listed}). Choose one, as in `where: {{{name}: {choices[0]}}}`."
    time_columns = [*table.columns_of_kind(CellKind.DATE), *table.columns_of_kind(CellKind.TIME_OF_DAY)]
    if not any(":" in table.cell(column, lower) for column in time_columns):
        return "If another column has the time of day, name both in `time_column`. Otherwise keep one of the two rows."
    return "Keep one of the two rows."


def _refuse_skipped_hour(table: Table, row: Ints, start: Ints, length: Ints) -> None:
    """Refuses a missing hour where the clocks may go forward. To fill it as a gap would put later rows an hour out."""
    end = start[:-1] + length[:-1]
    before_gap = first_clock_change(end, start[1:] - end == HOUR)
    if before_gap is not None:
        raise table.error_at(
            row[before_gap + 1],
            f"the hour before this one is missing. {ZONE_NEEDED} If they do not, give a fixed one, like UTC.",
        )
