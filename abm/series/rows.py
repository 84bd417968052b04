"""One file's part of a series: a value and an interval for each of its rows."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from abm.common import limits
from abm.common.arrays import Floats, Ints
from abm.series.source import Source
from abm.series.tables.cells import Kind
from abm.series.tables.publishers import Convention
from abm.series.tables.table import Table
from abm.series.times import time_zones as zones
from abm.series.times.dates import DAY
from abm.series.times.intervals import ZONE_NEEDED, Schedule
from abm.series.times.row_length import step_minutes
from abm.series.times.undated import counter_of, hourly_note, undated_places
from abm.series.values.columns import Values, values_of
from abm.series.values.conversion import Conversion, Measure, conversion_of, measures_of
from abm.series.values.observations import differing_label, superseded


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
    conversion: Conversion
    measures: list[list[Measure]]
    notes: list[str] = field(default_factory=list)
    needs_zone: bool = False


def rows_of(whole: Table, table: Table, source: Source, convention: Convention, schedule: Schedule | None) -> Rows:
    """`table` is the part of `whole` that the source asks for."""
    notes = [*table.notes, *([*schedule.notes, *schedule.zone_doubts] if schedule else ())]
    if schedule is None:
        hours = len(table) * (source.step_minutes or 60) / 60
        limits.within(hours, limits.HOURS, table.name, "hours", "If its rows are shorter, give `step_minutes`.")
    counter = None if schedule else counter_of(table, source)
    time_columns = schedule.timing.columns if schedule else [counter[0]] if counter else []
    found = values_of(table, source, convention, time_columns, notes)
    about = {"Format": f"{convention.publisher or 'Table'} ({table.form})", "Column": found.label}
    if schedule is None:
        minutes = source.step_minutes or 60
        if counter:
            about["Time"] = f"rows numbered by {table.header[counter[0]] or 'the first column'}"
        start = minutes * (counter[1] if counter else undated_places(table, whole, minutes))
        notes += [] if source.step_minutes else [hourly_note(len(table))]
        notes += ["Its rows are put in the order of their numbers."] * bool(np.any(np.diff(start) < 0))
        row = np.argsort(start)
        start, step, values, local = start[row], np.full(len(row), minutes), found.numbers[row], None
    else:
        kept, start, step = _timed(schedule, found, notes)
        timing, offset = schedule.timing, schedule.in_utc[1]
        names = ", ".join(table.header[at] or "the first column" for at in timing.columns)
        about["Time"] = names + f" ({timing.stamps.order})" * bool(timing.stamps.order)
        about["Zone"] = schedule.description
        about["Stamps"] = f"the {'end' if schedule.are_ends else 'start'} of each interval"
        row, values, local = schedule.row[kept], found.numbers.ravel()[kept], None if offset is None else offset[kept]
    has_value = ~np.isnan(values)
    return Rows(
        table,
        row,
        start,
        step,
        values,
        local,
        is_dated=schedule is not None,
        is_availability=found.is_share,
        about=about,
        conversion=conversion_of(table, found, convention, row, step),
        measures=measures_of(table, found, row[has_value], start[has_value]),
        notes=notes,
        needs_zone=schedule is not None and convention.needs_zone,
    )


def _timed(schedule: Schedule, found: Values, notes: list[str]) -> tuple[Ints, Ints, Ints]:
    """Which of the schedule's intervals to keep, earliest first, with the start and the length of each."""
    table, row, values, (times, offset) = schedule.table, schedule.row, found.numbers.ravel(), schedule.in_utc
    kept = _on_the_clock(schedule, values, notes)
    kept = kept[~superseded(schedule, kept, found, notes)]
    kept = kept[_in_order(table, row[kept], times[kept].astype(np.int64), values[kept], offset is not None, notes)]
    time, given = times[kept].astype(np.int64), schedule.source.step_minutes or schedule.timing.step_minutes
    step = step_minutes(table, row[kept], time, schedule.are_ends, given)
    start = time - step * schedule.are_ends
    if offset is None:
        _refuse_skipped_hour(table, row[kept], start, step)
    schedule.refuse_unclear_marks(kept, step)
    return kept, start, step


def _on_the_clock(schedule: Schedule, values: Floats, notes: list[str]) -> Ints:
    """The rows that are not in the hour that the clocks skip. Some publishers list that hour."""
    skipped = np.isnan(schedule.in_utc[0])
    has_value = skipped & ~np.isnan(values)
    if has_value.any() or skipped.all():
        at = int(np.argmax(has_value))
        if (numbering := schedule.timing.numbering) and numbering.elapsed[at] >= DAY:
            raise schedule.table.fault(
                schedule.row[at], f"this is beyond the end of its day in {schedule.zone_name}. Check the `timezone`."
            )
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
        mend = ZONE_NEEDED if change is not None else _filter_for(table, one, other)
        raise table.fault(other, f"this is the same time as {table.line(one)}. {mend}")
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


def _filter_for(table: Table, one: int, other: int) -> str:
    if (column := differing_label(table, np.array([one]), np.array([other]))) is not None:
        name, choices = table.header[column], pc.unique(table.cells(column)).to_pylist()
        listed = ", ".join(choices[:8]) + ", ..." * (len(choices) > 8)
        return f"The rows differ in {name} ({listed}). Choose one, as in `where: {{{name}: {choices[0]}}}`."
    kinds = enumerate(table.kinds)
    if not any(kind in (Kind.DATE, Kind.TIME_OF_DAY) and ":" in table.cell(at, other) for at, kind in kinds):
        return "If another column has the time of day, name both in `time_column`. Otherwise keep one of the two rows."
    return "Keep one of the two rows."


def _refuse_skipped_hour(table: Table, row: Ints, start: Ints, step: Ints) -> None:
    """To fill it as a gap would put all later rows an hour out."""
    at = zones.clock_change(start[:-1] + step[:-1], np.diff(start) - step[:-1] == 60)
    if at is not None:
        raise table.fault(
            row[at + 1],
            f"the hour before this one is missing. {ZONE_NEEDED} If they do not, give a fixed one, like UTC.",
        )
