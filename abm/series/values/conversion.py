"""Turns energy per interval into MW, and finds where a series changes its currency or its unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from abm.common.arrays import Floats, Ints
from abm.common.errors import InputError
from abm.series.tables.cells import MISSING
from abm.series.tables.publishers import Convention
from abm.series.tables.table import Table
from abm.series.values import units
from abm.series.values.columns import Values
from abm.series.values.units import Labels, Unit

_OTHER_SIZE = re.compile(r"(?<![a-z])[kg]wh?(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Factor:
    """What turns some rows of a series into MW."""

    size: float
    unit: str
    """As in "MWh per 30 minutes"."""

    def doubts_of(self, scale: float) -> Iterator[str]:
        """Points out a `scale` that may have been written without this factor."""
        if not np.isclose(scale, self.size, rtol=1e-3, atol=0):
            yield (
                f"It is in {self.unit}, and `scale` multiplies its numbers as written. That gives "
                f"{scale / self.size:.4g} times its MW. "
                f"For {scale:g} times its MW, give `scale: {scale * self.size:g}`."
            )


@dataclass(frozen=True, eq=False)
class Conversion:
    sizes: Floats
    """What turns each row into MW."""
    factors: list[Factor]
    """The distinct ones."""
    doubts: list[str] = field(default_factory=list)
    """They apply to the values as written."""


@dataclass(frozen=True)
class Measure:
    """A run of rows in one currency, or in one unit that cannot be converted."""

    start: int
    text: str
    origin: str
    place: str


def conversion_of(table: Table, values: Values, convention: Convention, row: Ints, minutes: Ints) -> Conversion:
    """`minutes` holds the length of each of these rows."""
    first, *others = (_factors(table, at, convention, row, minutes) for at in values.columns)
    for at, other in zip(values.columns[1:], others, strict=True):
        if not np.array_equal(first.sizes, other.sizes):
            raise InputError(
                f"{table.label(values.columns[0])} and {table.label(at)} in {table.name} are not in the same unit, "
                "so they cannot be summed. Convert one, or give each its unit in the header."
            )
    own = units.unit_of_column(table, values.columns[0])
    if values.capacity_columns:
        capacity, codes = values.capacity_columns[0], np.zeros(len(row), dtype=np.int64)
        if own and own.is_energy:
            # A capacity with no unit is taken to be on the scale of the output, as kW is for kWh.
            per = units.unit_of_column(table, capacity) or Unit(own.prefix, is_energy=False)
            return _described([own], codes, minutes, per)
        if np.array_equal(first.sizes, _factors(table, capacity, convention, row, minutes).sizes):
            first = _described([units.MW], codes, minutes)
    return replace(first, doubts=_doubts(table, values, minutes))


def _doubts(table: Table, values: Values, minutes: Ints) -> list[str]:
    """Points out a unit that may not be MW, or per MWh."""
    column, (label, _, capacity) = values.columns[0], values.label.partition(" over ")
    own = units.unit_of_column(table, column)
    listed = None if own else units.unit_column(table)
    name = " ".join([label, *table.levels(column)[:-1], *(listed.texts if listed and len(listed.texts) == 1 else ())])
    if (found := _OTHER_SIZE.search(name)) and found[0].lower() not in capacity.lower():
        return [f"Its name says {found[0]}, but gridentry works in MW and MWh. Convert it with `scale`."]
    titles = [line for line in table.titles.splitlines() if not all(one in line for one in table.header)]
    texts = [] if own or listed else [name] if units.is_money(name) else [name, *titles]
    hinted = next(filter(None, map(units.energy_hinted_in, texts)), None)
    if hinted and (size := hinted.to_mw(int(minutes[0]))) != 1:
        return [
            f"It says {hinted}, but is read as written. If each value is an interval's energy, give `scale: {size:g}`."
        ]
    return []


def _factors(table: Table, column: int, convention: Convention, row: Ints, minutes: Ints) -> Conversion:
    stated: list[Unit | None] = [units.unit_of_column(table, column)]
    codes = np.zeros(len(row), dtype=np.int64)
    if stated == [None] and units.may_be_energy(table, column):
        if listed := units.unit_column(table):
            stated, codes = [units.unit_of_cell(text) for text in listed.texts], listed.codes[row]
            known = set(filter(None, stated))
            if len(known) == 1:
                stated = [*known] * len(stated)
        elif column == convention.mwh_column:
            stated = [units.MWH]
    # KW or GW in a name may be a place, so a steady unit of power is left for the user to scale.
    if len(set(stated)) == 1 and not (stated[0] and stated[0].is_energy):
        stated = [None] * len(stated)
    return _described([unit or units.MW for unit in stated], codes, minutes)


def _described(stated: list[Unit], codes: Ints, minutes: Ints, per: Unit = units.MW) -> Conversion:
    sizes, factors = np.ones(len(codes)), []
    for code, unit in enumerate(stated):
        for length in np.flatnonzero(np.bincount(minutes[codes == code])):
            size = unit.to_mw(int(length)) / per.to_mw(int(length))
            sizes[(codes == code) & (minutes == length)] = size
            factors.append(Factor(size, f"{unit} per {length} minutes" if unit.is_energy else str(unit)))
    return Conversion(sizes, factors)


def conversion_notes(factors: Sequence[Factor], is_scaled: bool) -> list[str]:
    done = "; ".join(f"{factor.unit} is multiplied by {factor.size:,g}" for factor in factors if factor.size != 1)
    rest = " Its `scale` comes on top, so it must not do that again." * is_scaled
    return [f"Its values are turned into MW: {done}.{rest}"] if done else []


def measures_of(table: Table, values: Values, row: Ints, start: Ints) -> list[list[Measure]]:
    """The runs of its currency, and those of its unit. `row` holds the rows that have values, in time order."""
    column = values.columns[0]
    listed = None if units.unit_of_column(table, column) else units.unit_column(table)
    if listed:
        # Units of power and energy are converted, so they count as one.
        texts = ["MW or MWh" if units.unit_of_cell(text) else text for text in listed.texts]
        listed = Labels(listed.origin, texts, listed.codes)
    return [_runs(table, labels, row, start) if labels else [] for labels in (units.currencies(table, column), listed)]


def _runs(table: Table, labels: Labels, row: Ints, start: Ints) -> list[Measure]:
    is_stated = np.array([text.lower() not in MISSING for text in labels.texts])[labels.codes[row]]
    row, start = row[is_stated], start[is_stated]
    firsts = np.flatnonzero(np.diff(labels.codes[row], prepend=-1))
    return [
        Measure(int(start[at]), labels.texts[labels.codes[row[at]]], labels.origin, table.place(row[at]))
        for at in firsts
    ]


def changes_in(runs: Sequence[Measure]) -> list[tuple[int, str]]:
    """The time of each change, and why a series cannot run across it."""
    ordered = sorted(runs, key=lambda run: run.start)
    return [
        (
            after.start,
            f"{after.place}: {after.origin} changes from {before.text} to {after.text}, and one series cannot mix "
            "them. Convert the values, or keep to one side: with `where`, or with record.start and record.end.",
        )
        for before, after in pairwise(ordered)
        if units.same_meaning(before.text) != units.same_meaning(after.text)
    ]
