"""Finds the rows that a later row revises, and tells them from rows that belong to another series."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from abm.common.arrays import Flags, Floats, Ints
from abm.common.errors import InputError
from abm.series.tables.cells import CellKind
from abm.series.tables.table import Table
from abm.series.times import time_zones
from abm.series.times.dates import DateOrder
from abm.series.times.intervals import Intervals
from abm.series.times.timestamps import timestamps_from_text
from abm.series.values.columns import Values

_REVISION_NAME = re.compile(r"publish|last.?changed|creat|updat|modified|revis|version", re.IGNORECASE)
_IDENTIFIER_NAME = re.compile(r"(_id|(?-i:I[Dd])|^id|code|intervention)$", re.IGNORECASE)
_LEAST_ROWS_PER_LABEL = 24
"""A column of numbers holds labels, and not values, if it has this many rows for each distinct number."""


def find_revised(intervals: Intervals, kept: Ints, values: Values, notes: list[str]) -> Flags:
    """Marks those of the `kept` intervals that a later revision replaces, unless anything else tells them apart."""
    table, row, times = intervals.table, intervals.row[kept], intervals.times[kept]
    is_revised = np.zeros(len(row), dtype=bool)
    columns = [
        column
        for column, name in enumerate(table.header)
        if _REVISION_NAME.search(name) and column not in values.columns
    ]
    if not columns:
        return is_revised
    distinct = pd.DataFrame({"time": times, "value": values.numbers[kept]}, kept).dropna().drop_duplicates()
    clashes = distinct.index[distinct["time"].duplicated()]
    # The hour that the clocks repeat is no revision.
    if time_zones.may_change_clocks(intervals.written.stamps.minutes[clashes]).all():
        return is_revised
    for column in columns:
        revision = _revision_numbers(table, column)
        if revision is None:
            continue
        order = np.lexsort([revision[row], times])
        has_successor = np.flatnonzero(np.diff(times[order]) == 0)
        old, new = row[order[has_successor]], row[order[has_successor + 1]]
        are_later = np.all(revision[old] < revision[new])
        if are_later and differing_label(table, old, new, ignored=[*columns, *values.columns]) is None:
            is_revised[order[has_successor]] = True
            notes.append(
                f"Rows that a later {table.header[column]} revises are left out: {len(old):,} in all, "
                f"from {table.line(old.min())}."
            )
            break
    return is_revised


def differing_label(table: Table, rows: Ints, other_rows: Ints, ignored: Collection[int] = ()) -> int | None:
    """A column that says what a row is of, such as its region, and that differs between some of these pairs of rows."""
    for column in (*table.columns_of_kind(CellKind.TEXT), *table.columns_of_kind(CellKind.NUMBER)):
        cells = table.cells(column)
        if column in ignored or cells.take(rows).equals(cells.take(other_rows)):
            continue
        has_few_values = len(pc.unique(cells)) * _LEAST_ROWS_PER_LABEL <= len(table)
        if table.kinds[column] is CellKind.TEXT or has_few_values or _IDENTIFIER_NAME.search(table.header[column]):
            return column
    return None


def _revision_numbers(table: Table, column: int) -> Floats | None:
    """A number for each row that is larger for a later revision, or None if the column has no numbers or times."""
    try:
        if table.kinds[column] is CellKind.NUMBER:
            return table.numbers(column)
        return timestamps_from_text(table.cells(column), DateOrder(), table.error_at, notes=[]).less_offsets
    except InputError:
        return None
