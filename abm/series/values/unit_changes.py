"""Finds where a series changes its currency, or changes between units that cannot be converted."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from abm.common.arrays import Ints
from abm.series.tables.cells import MISSING_TEXTS
from abm.series.tables.table import Table
from abm.series.values import units
from abm.series.values.units import RowLabels


@dataclass(frozen=True)
class UnitRun:
    """The start of a run of rows that share a currency or a unit."""

    start: int
    """The time of its first row, in minutes since 1970."""
    text: str
    """The currency or the unit, as the file writes it."""
    origin: str
    """What states it, such as the name of a column."""
    place: str
    """The file and the line of its first row."""


@dataclass(frozen=True)
class UnitChange:
    """A time that a series cannot run across, in minutes since 1970, and the message that says why."""

    time: int
    message: str


def find_currency_runs(table: Table, column: int, row: Ints, start: Ints) -> list[UnitRun]:
    """The runs of a column's currency. `row` and `start` give the rows that have values, in time order."""
    currencies = units.currencies(table, column)
    return _runs(table, currencies, row, start) if currencies else []


def find_unit_runs(table: Table, column: int, row: Ints, start: Ints) -> list[UnitRun]:
    """The runs in the table's column of units, unless the column of values has a unit of its own."""
    stated = None if units.unit_of_column(table, column) else units.unit_column(table)
    if stated is None:
        return []
    # Units of power and energy are converted, so they count as one.
    texts = ["MW or MWh" if units.unit_of_cell(text) else text for text in stated.texts]
    return _runs(table, replace(stated, texts=texts), row, start)


def _runs(table: Table, labels: RowLabels, row: Ints, start: Ints) -> list[UnitRun]:
    is_stated = np.array([text.lower() not in MISSING_TEXTS for text in labels.texts])[labels.text_of_row[row]]
    row, start = row[is_stated], start[is_stated]
    text_of_row = labels.text_of_row[row]
    return [
        UnitRun(int(start[first]), labels.texts[text_of_row[first]], labels.origin, table.place(row[first]))
        for first in np.flatnonzero(np.diff(text_of_row, prepend=-1))
    ]


def changes_between(runs: Iterable[UnitRun]) -> list[UnitChange]:
    """The changes from each run to the next. The runs may come from several files, in any order."""
    return [
        UnitChange(
            after.start,
            f"{after.place}: {after.origin} changes from {before.text} to {after.text}, and one series cannot mix "
            "them. Convert the values, or keep to one side: with `where`, or with record.start and record.end.",
        )
        for before, after in pairwise(sorted(runs, key=lambda run: run.start))
        if units.standard_spelling(before.text) != units.standard_spelling(after.text)
    ]
