"""Places the rows of a table that has no times: by a column that numbers them, or else by their order."""

from dataclasses import dataclass

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Floats, Ints, is_whole_years
from abm.common.errors import InputError
from abm.series.source import Source
from abm.series.tables.cells import COUNTER_NAME, CellKind
from abm.series.tables.table import Table
from abm.series.times.minutes import HOUR

_NEARLY_ALL = 0.9
_LEAST_NUMBERS = 3
_LEAST_NUMBERS_TO_REFUSE_REPEAT = 100
_SHORTEST_CYCLE = 24
_LEAST_ADVANCING_SHARE = 0.05
"""With rows of five minutes, the hour moves on in only one row of twelve."""


@dataclass(frozen=True, eq=False)
class RowCounter:
    """A column that numbers a table's rows in time, and each row's position by it, counted from 0."""

    column: int
    positions: Ints


def find_counter(table: Table, source: Source) -> RowCounter | None:
    """The column that numbers the hours, if any. An unnamed index does not count, as it may be from before a sort."""
    of_values = {table.find_column(name) for name in (*(source.column or ()), *(source.capacity_column or ()))}
    cycles: dict[int, Floats] = {}
    for column in table.columns_of_kind(CellKind.NUMBER):
        if column in of_values or not COUNTER_NAME.fullmatch(table.header[column]):
            continue
        try:
            numbers = table.numbers(column, source.decimal)
        except InputError:
            continue
        distinct, uses = np.unique(numbers, return_counts=True)
        if len(distinct) < _LEAST_NUMBERS or np.any(numbers % 1) or np.median(np.diff(distinct)) != 1:
            continue
        if uses.max() == 1:
            return RowCounter(column, (numbers - numbers.min()).astype(np.int64))
        if np.mean(uses == 1) > _NEARLY_ALL and len(distinct) > _LEAST_NUMBERS_TO_REFUSE_REPEAT:
            row = np.flatnonzero(numbers == distinct[np.argmax(uses)])[1]
            raise table.error_at(
                row, f"{table.header[column]} is {table.cell(column, row)} again. Keep one of the two rows."
            )
        if len(distinct) >= _SHORTEST_CYCLE and 2 * uses.min() > uses.max():
            cycles[column] = np.diff(numbers) % len(distinct)
    for column, advances in cycles.items():
        _refuse_broken_cycle(table, column, advances)
    return None


def _refuse_broken_cycle(table: Table, column: int, advances: Floats) -> None:
    """Refuses rows that do not follow a column that goes round, such as the hour of the day."""
    if np.mean(advances <= 1) < _NEARLY_ALL or np.mean(advances == 1) < _LEAST_ADVANCING_SHARE:
        raise InputError(
            f"{table.name} has no full dates, and its rows do not follow {table.header[column]}. "
            "Sort them in time, or add a column of times."
        )


def positions_by_order(table: Table, whole_table: Table, step_minutes: int) -> Ints:
    """Each row's position in time, counted from 0. `whole_table` also has the rows that were left out.

    A blank line or a dropped row may stand for a missing value. Only a count of whole years can show whether it does.
    """
    if is_whole_years(len(table) * step_minutes / HOUR):
        return np.arange(len(table))
    dropped_inside = table.dropped_lines[table.dropped_lines < table.lines[-1]]
    if len(dropped_inside):
        raise InputError(
            f"{table.name}, line {dropped_inside[0]}: this row is not an observation, and there are no times "
            "to show whether a value is missing. Remove it, or write NaN there with no other mark."
        )
    spaces = np.diff(whole_table.lines)
    if np.all(spaces == spaces[:1]):
        return np.arange(len(table))
    by_line: Ints = table.lines - table.lines[0]
    if table is not whole_table or not is_whole_years((by_line[-1] + 1) * step_minutes / HOUR):
        raise whole_table.error_at(
            np.argmax(spaces > spaces.min()) + 1,
            "there is a blank line above this one, and no times to show whether a value is missing. "
            "Remove it, or write NaN there.",
        )
    return by_line


def hourly_note(row_count: int) -> str:
    """The note that rows are taken as hours, with a hint if there are enough for a year of half hours."""
    hint = " If they are shorter, give `step_minutes`." if row_count >= 2 * HOURS_PER_YEAR else ""
    return f"It has no times, so its rows are taken as consecutive hours.{hint}"
