"""Leaves out the rows that are not observations: forecasts, placeholders, totals, and values since revised."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from abm.common.arrays import Floats, Ints
from abm.common.errors import InputError
from abm.series.tables.cells import SUMMARY, TOTAL, Kind
from abm.series.tables.layout import summary_note
from abm.series.tables.numbers import Flags, matching
from abm.series.tables.table import Table
from abm.series.times import dates as stamps
from abm.series.times import time_zones as zones
from abm.series.times.intervals import Schedule
from abm.series.values.columns import Values

_FORECAST = r"(?i)^(?:(?:day.?ahead|intraday)[ _])?(?:forecast(?:ed)?|fcst|predicted|projected|predispatch|prognose)$"
_MARKS = (
    # The words in a column's name, what its cells then say of a row that is no observation, and what that means.
    (r"forecast.*actual|actual.*forecast", r"^[Ff]$", "forecasts"),
    (r"^(is.?)?forecast(.?(flag|indicator))?$", r"(?i)^(?:true|y|yes|f)$", "forecasts"),
    (r"^is.?forecast$|^forecast.?(flag|indicator)$", r"^1$", "forecasts"),
    (r"status|quality|flag", r"(?i)^(?:missing|invalid|no[ _]?data|not[ _]available)$", "missing"),
)
_KIND_OF_ROW = re.compile(r"type|status|flag|indicator|a.?f$", re.IGNORECASE)
_TIME_PART = re.compile(r"hour|time|period|interval|^(he|hr|sp|day|month|year|stunde|hora|heure)$", re.IGNORECASE)
_REVISION = re.compile(r"publish|last.?changed|creat|updat|modified|revis|version", re.IGNORECASE)
_IDENTIFIER = re.compile(r"(_id|(?-i:I[Dd])|^id|code|intervention)$", re.IGNORECASE)
_MOST_SUMMARIES = 0.5
_MOST_LABELLED_TOTALS = 0.05
"""A larger share of rows labelled Total is a series of its own, for `where` to choose."""
_ROWS_A_LABEL = 24


def observed(table: Table, chosen: Collection[int]) -> Table:
    """The table without such rows, and with a note of them. `chosen` holds the columns that `where` has settled."""
    for column, (name, kind) in enumerate(zip(table.header, table.kinds, strict=True)):
        if column in chosen:
            continue
        is_label = kind in (Kind.TEXT, Kind.MISSING)
        if is_label:
            table = _without_totals(table, matching(table.cells(column), TOTAL), _MOST_LABELLED_TOTALS)
        elif kind is not Kind.NUMBER or _TIME_PART.search(name):
            table = _without_totals(table, matching(table.cells(column), SUMMARY), _MOST_SUMMARIES)
        for words, mark, meaning in _MARKS:
            if re.search(words, name, re.IGNORECASE):
                table = _without_marked(table, column, matching(table.cells(column), mark), meaning)
        if is_label and _KIND_OF_ROW.search(name) and set(pc.unique(table.cells(column)).to_pylist()) == {"A", "F"}:
            table = _without_marked(table, column, matching(table.cells(column), "F"), "forecasts")
        if is_label:
            table = _without_marked(table, column, matching(table.cells(column), _FORECAST), "forecasts")
    return table


def _without_totals(table: Table, is_total: Flags, most_share: float) -> Table:
    if not 0 < is_total.sum() <= max(most_share * len(table), 1) or is_total.all():
        return table
    return table.without(is_total, summary_note(int(is_total.sum()), table.line(np.argmax(is_total))))


def _without_marked(table: Table, column: int, is_marked: Flags, meaning: str) -> Table:
    if not is_marked.any():
        return table
    name, first = table.header[column], np.argmax(is_marked)
    mark = table.cell(column, first)
    if not is_marked.all():
        return table.without(
            is_marked,
            f"Rows where {name} is {mark} are {meaning}, and are left out: {is_marked.sum():,} in all, "
            f"from {table.line(first)}.",
        )
    if "actual" in name.lower() or meaning == "missing":
        raise InputError(
            f"{table.name} has no observations, as {name} is {mark} in every row. "
            f"To read it all the same, give `where: {{{name}: {mark}}}`."
        )
    return table.without(~is_marked, f"All of its rows are {meaning}: {name} is {mark}.")


def differing_label(table: Table, one: Ints, other: Ints, ignored: Collection[int] = ()) -> int | None:
    """A column that says what a row is of, such as its region, and that differs between some of these pairs of rows."""
    for column, kind in sorted(enumerate(table.kinds), key=lambda pair: pair[1] is not Kind.TEXT):
        cells = table.cells(column)
        if column in ignored or kind not in (Kind.TEXT, Kind.NUMBER) or cells.take(one).equals(cells.take(other)):
            continue
        is_few = len(pc.unique(cells)) * _ROWS_A_LABEL <= len(table)
        if kind is Kind.TEXT or is_few or _IDENTIFIER.search(table.header[column]):
            return column
    return None


def superseded(schedule: Schedule, kept: Ints, found: Values, notes: list[str]) -> Flags:
    """Marks those of the `kept` intervals that a later revision replaces, unless anything else tells them apart."""
    table, row, times = schedule.table, schedule.row[kept], schedule.in_utc[0][kept]
    is_old = np.zeros(len(row), dtype=bool)
    columns = [at for at, name in enumerate(table.header) if _REVISION.search(name) and at not in found.columns]
    if not columns:
        return is_old
    known = pd.DataFrame({"time": times, "value": found.numbers.ravel()[kept]}, kept).dropna().drop_duplicates()
    clashes = known.index[known["time"].duplicated()]
    # The hour that the clocks repeat is no revision.
    if zones.may_change_clocks(schedule.timing.stamps.minutes[clashes]).all():
        return is_old
    for column in columns:
        if (revision := _revisions(table, column)) is None:
            continue
        order = np.lexsort([revision[row], times])
        pairs = np.flatnonzero(np.diff(times[order]) == 0)
        old, new = row[order[pairs]], row[order[pairs + 1]]
        if (
            np.all(revision[old] < revision[new])
            and differing_label(table, old, new, [*columns, *found.columns]) is None
        ):
            is_old[order[pairs]] = True
            notes.append(
                f"Rows that a later {table.header[column]} revises are left out: {len(old):,} in all, "
                f"from {table.line(old.min())}."
            )
            break
    return is_old


def _revisions(table: Table, column: int) -> Floats | None:
    """A number for each row that is larger for a later revision."""
    try:
        if table.kinds[column] is Kind.NUMBER:
            return table.numbers(column)
        found = stamps.from_text(table.cells(column), (None, None), table.fault, [])
    except InputError:
        return None
    return np.asarray(found.minutes - np.nan_to_num(found.offset))
