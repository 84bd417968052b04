"""Takes a series' values from a table: one column or a sum, perhaps as a share of capacity."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Floats
from abm.common.errors import InputError
from abm.series.source import Source
from abm.series.tables.cells import CellKind
from abm.series.tables.column_names import abridged
from abm.series.tables.numbers import LARGEST_NUMBER
from abm.series.tables.publishers import ELEXON, RENEWABLES_NINJA, Convention, half_hour_columns
from abm.series.tables.table import Table

_CODES_FOR_MISSING = (-999.9, -9999, -9999.9, -9999.99, -99999, 99999, 999999)
_KW_PER_MW = 1000
_LEAST_CAPACITY_MW = 1e-9
"""Dividing by less could overflow."""
_INDEX_NAME = re.compile(r"|(settlement)?_?period|hour|index|time|t|#|no\.?")
_ROWS_SEARCHED_FOR_INDEX = 30


class ColumnNeededError(InputError):
    """A table has several columns of numbers, and the user has named none. `columns` holds their names."""

    def __init__(self, table: Table, columns: list[int]) -> None:
        self.columns = [table.header[column] for column in columns]
        listed = abridged(self.columns, most=30)
        super().__init__(f"{table.name} has several columns of numbers. Choose one with `column`: {listed}.")


@dataclass(frozen=True, eq=False)
class Values:
    """A series' numbers in the order of the table's rows, before any change of unit."""

    numbers: Floats
    """A table that has a row a day gives each day's 48 half hours in turn."""
    label: str
    """Where they come from, as in "Wind (MW) over 400 MW"."""
    is_share: bool
    """Whether they are shares of capacity."""
    columns: list[int]
    capacity_columns: Sequence[int] = ()


def read_values(
    table: Table, source: Source, convention: Convention, time_columns: Sequence[int], notes: list[str]
) -> Values:
    """Reads the columns that the user names, or else the only column of numbers, and divides by any capacity."""
    if half_hours := half_hour_columns(table):
        if source.column or source.capacity_column:
            raise InputError(f"{table.name} holds one series, with a column for each half hour. Name no `column`.")
        numbers = np.column_stack([table.numbers(column, source.decimal, notes) for column in half_hours]).ravel()
        return Values(numbers / (source.capacity_mw or 1), "48 half hours a day", source.has_capacity, half_hours[:1])

    if source.column:
        columns = [table.find_column(name) for name in source.column]
    else:
        columns = [_only_column(table, source, convention, time_columns)]
    if clash := set(columns) & set(time_columns):
        raise InputError(f"{table.header[clash.pop()]} in {table.name} gives the time. Choose a `column` of values.")
    numbers, label = _sum_of(table, columns, source, notes), _label_of(table, columns)
    if codes := [code for code in _CODES_FOR_MISSING if np.any(numbers == code)]:
        notes.append(f"It has the value {codes[0]:g}. If that means a missing one, leave those cells empty.")
    if convention.publisher == ELEXON and columns == [table.column_named("price")]:
        numbers = _without_untraded_prices(table, numbers, notes)

    if convention.publisher == RENEWABLES_NINJA and columns == [table.column_named("electricity")]:
        capacity_kw = _ninja_capacity_kw(table, source, convention)
        return Values(numbers / capacity_kw, f"{label} over {capacity_kw:,.10g} kW", is_share=True, columns=columns)
    if source.capacity_column:
        capacity_columns = [table.find_column(name) for name in source.capacity_column]
        shares = _shares_of(table, numbers, _sum_of(table, capacity_columns, source, notes))
        label = f"{label} over {_label_of(table, capacity_columns)}"
        return Values(shares, label, is_share=True, columns=columns, capacity_columns=capacity_columns)
    if source.capacity_mw:
        shares = numbers / max(source.capacity_mw, _LEAST_CAPACITY_MW)
        return Values(shares, f"{label} over {source.capacity_mw:,.10g} MW", is_share=True, columns=columns)
    return Values(numbers, label, is_share=False, columns=columns)


def _sum_of(table: Table, columns: list[int], source: Source, notes: list[str]) -> Floats:
    if len(set(columns)) < len(columns):
        raise InputError(f"A column of {table.name} is named twice. List each once.")
    return np.asarray(np.sum([table.numbers(column, source.decimal, notes) for column in columns], axis=0))


def _label_of(table: Table, columns: list[int]) -> str:
    return " + ".join(map(table.label, columns))


def _shares_of(table: Table, output: Floats, capacity: Floats) -> Floats:
    has_no_capacity = (capacity <= 0) & ~np.isnan(output)
    if has_no_capacity.any():
        row = np.argmax(has_no_capacity)
        raise table.error_at(row, f"the capacity is {capacity[row]:g}. It must be above 0, so leave out such rows.")
    with np.errstate(all="ignore"):
        return np.clip(output / capacity, -LARGEST_NUMBER, LARGEST_NUMBER)


def _without_untraded_prices(table: Table, prices: Floats, notes: list[str]) -> Floats:
    """Elexon's prices, with NaN where it reports a price and a volume of zero, as too little was traded."""
    volume_column = table.column_named("volume")
    if volume_column is None:
        return prices
    is_untraded = (prices == 0) & (table.numbers(volume_column) == 0)
    if is_untraded.any():
        notes.append(f"{is_untraded.sum():,} of its rows have a price of 0 and no volume, so they count as missing.")
    return np.where(is_untraded, np.nan, prices)


def _ninja_capacity_kw(table: Table, source: Source, convention: Convention) -> float:
    """The capacity behind a Renewables.ninja file: the one that it states, or else the one that the user gave."""
    given_kw = _KW_PER_MW * (source.capacity_mw or 0)
    capacity_kw = convention.capacity_kw or given_kw
    if not capacity_kw:
        raise InputError(f"{table.name} gives kW, and its header does not say of what capacity. Give `capacity_mw`.")
    if source.has_capacity and not np.isclose(given_kw, capacity_kw):
        raise InputError(
            f"{table.name} says that it is the output of {capacity_kw:,.10g} kW. "
            "Remove `capacity_mw` or `capacity_column`."
        )
    return capacity_kw


def _only_column(table: Table, source: Source, convention: Convention, time_columns: Sequence[int]) -> int:
    """The one column of numbers that has no other use. It raises InputError if there is none, or more than one."""
    electricity = table.column_named("electricity")
    if convention.publisher == RENEWABLES_NINJA and electricity is not None:
        return electricity
    names_in_use = (*(source.capacity_column or ()), *(source.where or ()))
    in_use = {*time_columns, *map(table.find_column, names_in_use)}
    columns = [column for column in table.columns_of_kind(CellKind.NUMBER) if column not in in_use]
    columns = [column for column in columns if not _is_index(table, column)] or columns
    if not columns:
        raise InputError(f"{table.name} has no column of numbers. Its columns are {', '.join(table.header[:20])}.")
    if len(columns) > 1:
        raise ColumnNeededError(table, columns)
    return columns[0]


def _is_index(table: Table, column: int) -> bool:
    """Whether a column just counts the rows from 0 or 1, under no name or a name like Index."""
    if table.has_header and not _INDEX_NAME.fullmatch(table.header[column].lower()):
        return False
    cells = table.cells(column)[:_ROWS_SEARCHED_FOR_INDEX].to_pylist()
    return any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))
