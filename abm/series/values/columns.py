"""Takes a series' values from a table: one column or a sum, perhaps as a share of capacity."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Floats
from abm.common.errors import InputError
from abm.series.source import Source
from abm.series.tables.cells import Kind
from abm.series.tables.publishers import Convention, half_hours
from abm.series.tables.table import Table

_CODES_FOR_MISSING = (-999.9, -9999, -9999.9, -9999.99, -99999, 99999, 999999)


class ColumnNeededError(InputError):
    def __init__(self, table: Table, columns: list[int]) -> None:
        self.columns = [table.header[at] for at in columns]
        listed = ", ".join(self.columns[:30]) + ", ..." * (len(columns) > 30)
        super().__init__(f"{table.name} has several columns of numbers. Choose one with `column`: {listed}.")


@dataclass(frozen=True, eq=False)
class Values:
    numbers: Floats
    label: str
    is_share: bool
    """Whether they are shares of capacity."""
    columns: list[int]
    capacity_columns: Sequence[int] = ()


def values_of(
    table: Table, source: Source, convention: Convention, time_columns: Sequence[int], notes: list[str]
) -> Values:
    """A table with a row a day gives a row a day."""
    if wide := half_hours(table):
        if source.column or source.capacity_column:
            raise InputError(f"{table.name} holds one series, with a column for each half hour. Name no `column`.")
        values = np.column_stack([table.numbers(at, source.decimal, notes) for at in wide])
        return Values(values / (source.capacity_mw or 1), "48 half hours a day", source.has_capacity, wide[:1])

    def total(columns: list[int]) -> Floats:
        if len(set(columns)) < len(columns):
            raise InputError(f"A column of {table.name} is named twice. List each once.")
        return np.asarray(np.sum([table.numbers(at, source.decimal, notes) for at in columns], axis=0))

    columns = [table.find(name) for name in source.column or ()] or [
        _only_column(table, source, convention, time_columns)
    ]
    if clash := set(columns) & set(time_columns):
        raise InputError(f"{table.header[clash.pop()]} in {table.name} gives the time. Choose a `column` of values.")
    values, label = total(columns), " + ".join(map(table.label, columns))
    if codes := [code for code in _CODES_FOR_MISSING if np.any(values == code)]:
        notes.append(f"It has the value {codes[0]:g}. If that means a missing one, leave those cells empty.")
    if (
        convention.publisher == "Elexon"
        and columns == [table.named("price")]
        and (volume := table.named("volume")) is not None
    ):
        # Elexon reports zero for both where too little was traded to set a price.
        if np.any(untraded := (values == 0) & (table.numbers(volume) == 0)):
            notes.append(f"{untraded.sum():,} of its rows have a price of 0 and no volume, so they count as missing.")
        values = np.where(untraded, np.nan, values)

    if convention.publisher == "Renewables.ninja" and columns == [table.named("electricity")]:
        given_kw = 1000 * (source.capacity_mw or 0)
        capacity_kw = convention.capacity or given_kw
        if capacity_kw and source.has_capacity and not np.isclose(given_kw, capacity_kw):
            raise InputError(
                f"{table.name} says that it is the output of {capacity_kw:,.10g} kW. "
                "Remove `capacity_mw` or `capacity_column`."
            )
        if not capacity_kw:
            raise InputError(
                f"{table.name} gives kW, and its header does not say of what capacity. Give `capacity_mw`."
            )
        return Values(values / capacity_kw, f"{label} over {capacity_kw:,.10g} kW", True, columns)
    if source.capacity_column:
        named = [table.find(name) for name in source.capacity_column]
        capacity = total(named)
        if np.any(wrong := (capacity <= 0) & ~np.isnan(values)):
            row = np.argmax(wrong)
            raise table.fault(row, f"the capacity is {capacity[row]:g}. It must be above 0, so leave out such rows.")
        with np.errstate(all="ignore"):
            shares = np.clip(values / capacity, -1e15, 1e15)
        return Values(shares, f"{label} over {' + '.join(map(table.label, named))}", True, columns, named)
    if source.capacity_mw:
        shares = values / max(source.capacity_mw, 1e-9)
        return Values(shares, f"{label} over {source.capacity_mw:,.10g} MW", True, columns)
    return Values(values, label, False, columns)


def _only_column(table: Table, source: Source, convention: Convention, time_columns: Sequence[int]) -> int:
    if convention.publisher == "Renewables.ninja" and (electricity := table.named("electricity")) is not None:
        return electricity
    taken = {*time_columns, *(table.find(name) for name in (*(source.capacity_column or ()), *(source.where or ())))}
    columns = [at for at, kind in enumerate(table.kinds) if kind is Kind.NUMBER and at not in taken]
    columns = [at for at in columns if not _is_counter(table, at)] or columns
    if not columns:
        raise InputError(f"{table.name} has no column of numbers. Its columns are {', '.join(table.header[:20])}.")
    if len(columns) > 1:
        raise ColumnNeededError(table, columns)
    return columns[0]


def _is_counter(table: Table, column: int) -> bool:
    first = table.cells(column)[:30].to_pylist()
    is_unnamed = not table.has_header or re.fullmatch(
        r"|(settlement)?_?period|hour|index|time|t|#|no\.?", table.header[column].lower()
    )
    return bool(is_unnamed) and first in ([str(start + n) for n in range(len(first))] for start in (0, 1))
