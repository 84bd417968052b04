"""One file's part of a series: a value and an interval for each of its rows."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from abm.arrays import Floats, Ints
from abm.series import zones
from abm.series.cells import Kind
from abm.series.publishers import Convention
from abm.series.schedule import Schedule
from abm.series.source import Source
from abm.series.steps import step_minutes
from abm.series.table import Table
from abm.series.undated import counter_of, hourly_note, undated_places
from abm.series.values import values_of


@dataclass(frozen=True, eq=False)
class Rows:
    """In time order, with no time twice. Times are minutes since 1970: in UTC if `offset` is known."""

    table: Table
    row: Ints
    start: Ints
    minutes: Ints
    values: Floats
    """NaN where missing."""
    offset: Ints | None
    """How far the local clock is ahead."""
    is_dated: bool
    is_availability: bool
    about: dict[str, str]
    notes: list[str] = field(default_factory=list)
    needs_zone: bool = False


def rows_of(whole: Table, table: Table, source: Source, convention: Convention, schedule: Schedule | None) -> Rows:
    """`table` is the part of `whole` that the source asks for."""
    notes = [*whole.notes, *([*schedule.notes, *schedule.zone_doubts] if schedule else ())]
    counter = None if schedule else counter_of(table, source)
    time_columns = schedule.timing.columns if schedule else [counter[0]] if counter else []
    values, label, is_share = values_of(table, source, convention, time_columns, notes)
    about = {"Format": f"{convention.publisher or 'Table'} ({table.form})", "Column": label}
    if schedule is None:
        minutes = source.step_minutes or 60
        if counter:
            about["Time"] = f"rows numbered by {table.header[counter[0]] or 'the first column'}"
        start = minutes * (counter[1] if counter else undated_places(table, whole, minutes))
        notes += [] if source.step_minutes else [hourly_note(len(table))]
        notes += ["Its rows are put in the order of their numbers."] * bool(np.any(np.diff(start) < 0))
        row = np.argsort(start)
        return Rows(
            table, row, start[row], np.full(len(row), minutes), values[row], None, False, is_share, about, notes
        )

    timing, row, values, (times, offset) = schedule.timing, schedule.row, values.ravel(), schedule.in_utc
    kept = _on_the_clock(schedule, values, notes)
    kept = kept[_in_order(table, row[kept], times[kept].astype(np.int64), values[kept], offset is not None, notes)]
    time = times[kept].astype(np.int64)
    step = step_minutes(table, row[kept], time, schedule.are_ends, source.step_minutes or timing.step_minutes)
    start = time - step * schedule.are_ends
    if offset is None:
        _refuse_skipped_hour(table, row[kept], start, step)
    schedule.refuse_unclear_marks(kept, step)
    names = ", ".join(table.header[at] or "the first column" for at in timing.columns)
    about["Time"] = names + f" ({timing.stamps.order})" * bool(timing.stamps.order)
    about["Zone"] = schedule.description
    about["Stamps"] = f"the {'end' if schedule.are_ends else 'start'} of each interval"
    local = None if offset is None else offset[kept]
    return Rows(table, row[kept], start, step, values[kept], local, True, is_share, about, notes, convention.needs_zone)


def _on_the_clock(schedule: Schedule, values: Floats, notes: list[str]) -> Ints:
    """The rows that are not in the hour that the clocks skip. Some publishers list that hour."""
    skipped = np.isnan(schedule.in_utc[0])
    has_value = skipped & ~np.isnan(values)
    if has_value.any() or skipped.all():
        at = int(np.argmax(has_value))
        when = zones.shown(schedule.timing.stamps.minutes[at])
        if not schedule.convention.lists_skipped_hour or skipped.all():
            raise schedule.table.fault(
                schedule.row[at],
                f"there is no {when} in {schedule.zone_name}, as the clocks skip that hour. "
                "If the file ignores summer time, give a fixed offset, as in `timezone: UTC+1`.",
            )
        notes.append(f"It has values for {when}, an hour that the clocks skip. They are left out.")
    return np.flatnonzero(~skipped)


def _in_order(table: Table, row: Ints, times: Ints, values: Floats, has_zone: bool, notes: list[str]) -> Ints:
    """Which rows to keep, earliest first. A time may come twice only with one value."""
    order = np.lexsort([np.isnan(values), times])
    time, value = times[order], values[order]
    is_repeat = np.r_[False, time[1:] == time[:-1]]
    first = np.maximum.accumulate(np.where(is_repeat, 0, np.arange(len(order))))
    differs = is_repeat & (value != value[first]) & ~np.isnan(value)
    change = None if has_zone or is_repeat.mean() > 0.3 else zones.clock_change(time, is_repeat)
    if differs.any() or change is not None:
        at = int(np.argmax(differs)) if change is None else change
        one, other = sorted((row[order[first[at]]], row[order[at]]))
        mend = _ZONE_NEEDED if change is not None else _filter_for(table, one, other)
        raise table.fault(other, f"this is the same time as {table.place(one).rpartition(', ')[2]}. {mend}")
    if is_repeat.any():
        notes.append(f"{is_repeat.sum():,} of its rows repeat a time, with no other value. Each counts once.")
    kept: Ints = order[~is_repeat]
    turns = np.diff(kept)
    # The hour that the clocks repeat may be interleaved.
    if (
        min(np.sum(turns < 0), np.sum(turns > 0))
        and np.abs(kept - np.sort(kept)[:: 1 if kept[0] < kept[-1] else -1]).max() > 24
    ):
        notes.append("Its rows are not in time order, and were sorted. Check that nothing has rewritten its dates.")
    return kept


_ZONE_NEEDED = "The clocks probably change then. Give the file's zone, as in `timezone: Europe/London`."


def _filter_for(table: Table, one: int, other: int) -> str:
    kinds = sorted(enumerate(table.kinds), key=lambda pair: pair[1] is not Kind.TEXT)
    for column, kind in kinds:
        cells = table.cells(column)
        choices = pc.unique(cells).to_pylist()
        is_label = kind is Kind.TEXT or (kind is Kind.NUMBER and len(choices) * 24 <= len(table))
        if is_label and cells[int(one)] != cells[int(other)]:
            name = table.header[column]
            listed = ", ".join(choices[:8]) + ", ..." * (len(choices) > 8)
            return f"The rows differ in {name} ({listed}). Choose one, as in `where: {{{name}: {choices[0]}}}`."
    if not any(kind in (Kind.DATE, Kind.TIME_OF_DAY) and ":" in table.cell(at, other) for at, kind in kinds):
        return "If another column has the time of day, name both in `time_column`. Otherwise keep one of the two rows."
    return "Keep one of the two rows."


def _refuse_skipped_hour(table: Table, row: Ints, start: Ints, step: Ints) -> None:
    """To fill it as a gap would put all later rows an hour out."""
    at = zones.clock_change(start[:-1] + step[:-1], np.diff(start) - step[:-1] == 60)
    if at is not None:
        raise table.fault(
            row[at + 1],
            f"the hour before this one is missing. {_ZONE_NEEDED} If they do not, give a fixed one, like UTC.",
        )
