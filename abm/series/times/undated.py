"""When each row is, in a table that has no times."""

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Ints, is_whole_years
from abm.common.errors import InputError
from abm.series.source import Source
from abm.series.tables.cells import COUNTER_NAME, Kind
from abm.series.tables.table import Table


def counter_of(table: Table, source: Source) -> tuple[int, Ints] | None:
    """A column that numbers the hours, with those numbers. A bare index is none, as it may be from before a sort."""
    wanted = {table.find(name) for name in (*(source.column or ()), *(source.capacity_column or ()))}
    cycles = []
    for at, kind in enumerate(table.kinds):
        if kind is not Kind.NUMBER or at in wanted or not COUNTER_NAME.fullmatch(table.header[at]):
            continue
        try:
            counts = table.numbers(at, source.decimal)
        except InputError:
            continue
        distinct, repeats = np.unique(counts, return_counts=True)
        if len(distinct) < 3 or np.any(counts % 1) or np.median(np.diff(distinct)) != 1:
            continue
        if repeats.max() == 1:
            return at, (counts - counts.min()).astype(np.int64)
        if np.mean(repeats == 1) > 0.9 and len(distinct) > 100:
            row = np.flatnonzero(counts == distinct[np.argmax(repeats)])[1]
            raise table.fault(row, f"{table.header[at]} is {table.cell(at, row)} again. Keep one of the two rows.")
        if len(distinct) >= 24 and 2 * repeats.min() > repeats.max():
            cycles.append((at, np.diff(counts) % len(distinct)))
    for at, moves in cycles:
        if np.mean(moves <= 1) < 0.9 or np.mean(moves == 1) < 0.05:
            raise InputError(
                f"{table.name} has no full dates, and its rows do not follow {table.header[at]}. "
                "Sort them in time, or add a column of times."
            )
    return None


def undated_places(table: Table, whole: Table, step: int) -> Ints:
    """With no times, only the count of rows can show whether a blank line is a missing value."""
    if np.any(inside := table.lost_lines < table.lines[-1]) and not is_whole_years(len(table) * step / 60):
        raise InputError(
            f"{table.name}, line {table.lost_lines[inside][0]}: this row is not an observation, and there are no times "
            "to show whether a value is missing. Remove it, or write NaN there with no other mark."
        )
    rows, spaces = len(table), np.diff(whole.lines)
    start = np.arange(rows)
    if np.any(spaces != spaces[:1]) and not is_whole_years(rows * step / 60):
        start = table.lines - table.lines[0]
        if table is not whole or not is_whole_years((start[-1] + 1) * step / 60):
            raise whole.fault(
                np.argmax(spaces > spaces.min()) + 1,
                "there is a blank line above this one, and no times to show whether a value is missing. "
                "Remove it, or write NaN there.",
            )
    return start


def hourly_note(rows: int) -> str:
    shorter = " If they are shorter, give `step_minutes`." * (rows >= 2 * HOURS_PER_YEAR)
    return f"It has no times, so its rows are taken as consecutive hours.{shorter}"
