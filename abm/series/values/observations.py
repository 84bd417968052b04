"""Leaves out the rows that are not observations: forecasts, placeholders for missing values, and totals."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from abm.common.arrays import Flags
from abm.common.errors import InputError
from abm.series.tables.cells import SUMMARY_LABEL, TOTAL_LABEL, CellKind, matching
from abm.series.tables.data_rows import summary_rows_note
from abm.series.tables.table import Table


class _Flag(NamedTuple):
    """The patterns of a column's name, and of a cell in it that flags a row; and what such rows are."""

    column_name: str
    cell: str
    meaning: str


_FLAGS = (
    _Flag(r"forecast.*actual|actual.*forecast", r"^[Ff]$", "forecasts"),
    _Flag(r"^(is.?)?forecast(.?(flag|indicator))?$", r"(?i)^(?:true|y|yes|f)$", "forecasts"),
    _Flag(r"^is.?forecast$|^forecast.?(flag|indicator)$", r"^1$", "forecasts"),
    _Flag(r"status|quality|flag", r"(?i)^(?:missing|invalid|no[ _]?data|not[ _]available)$", "missing"),
)
_FORECAST = r"(?i)^(?:(?:day.?ahead|intraday)[ _])?(?:forecast(?:ed)?|fcst|predicted|projected|predispatch|prognose)$"
"""A cell that flags a forecast, whatever its column is called."""
_ROW_TYPE_NAME = re.compile(r"type|status|flag|indicator|a.?f$", re.IGNORECASE)
"""The name of a column in which A may stand for actual, and F for forecast."""
_TIME_PART_NAME = re.compile(r"hour|time|period|interval|^(he|hr|sp|day|month|year|stunde|hora|heure)$", re.IGNORECASE)
_MOST_SUMMARY_SHARE = 0.5
_MOST_TOTAL_SHARE = 0.05
"""A larger share of rows labelled Total is a series of its own, for `where` to choose."""


def only_observations(table: Table, chosen_columns: Collection[int]) -> Table:
    """The table without such rows, and with a note of them. The columns that `where` has chosen from are ignored."""
    for column, (name, kind) in enumerate(zip(table.header, table.kinds, strict=True)):
        if column in chosen_columns:
            continue
        holds_labels = kind in (CellKind.TEXT, CellKind.MISSING)
        if holds_labels:
            table = _without_totals(table, matching(table.cells(column), TOTAL_LABEL), _MOST_TOTAL_SHARE)
        elif kind is not CellKind.NUMBER or _TIME_PART_NAME.search(name):
            table = _without_totals(table, matching(table.cells(column), SUMMARY_LABEL), _MOST_SUMMARY_SHARE)
        for flag in _FLAGS:
            if re.search(flag.column_name, name, re.IGNORECASE):
                table = _without_flagged(table, column, flag.cell, flag.meaning)
        if holds_labels:
            if _ROW_TYPE_NAME.search(name) and set(pc.unique(table.cells(column)).to_pylist()) == {"A", "F"}:
                table = _without_flagged(table, column, "F", "forecasts")
            table = _without_flagged(table, column, _FORECAST, "forecasts")
    return table


def _without_totals(table: Table, is_total: Flags, most_share: float) -> Table:
    count = int(is_total.sum())
    if count in (0, len(table)) or count > max(most_share * len(table), 1):
        return table
    return table.without_rows(is_total, summary_rows_note(count, table.line(np.argmax(is_total))))


def _without_flagged(table: Table, column: int, pattern: str, meaning: str) -> Table:
    """The table without the rows whose cell in this column fits the pattern, unless that is all of them."""
    is_flagged = matching(table.cells(column), pattern)
    if not is_flagged.any():
        return table
    name, first = table.header[column], np.argmax(is_flagged)
    flag = table.cell(column, first)
    if not is_flagged.all():
        return table.without_rows(
            is_flagged,
            f"Rows where {name} is {flag} are {meaning}, and are left out: {is_flagged.sum():,} in all, "
            f"from {table.line(first)}.",
        )
    if "actual" in name.lower() or meaning == "missing":
        raise InputError(
            f"{table.name} has no observations, as {name} is {flag} in every row. "
            f"To read it all the same, give `where: {{{name}: {flag}}}`."
        )
    # A file of nothing but forecasts was chosen as such, so every row stays.
    no_rows = np.zeros(len(table), dtype=bool)
    return table.without_rows(no_rows, f"All of its rows are {meaning}: {name} is {flag}.")
