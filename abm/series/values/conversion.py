"""Turns energy per interval into MW, and warns of a unit that may not be MW."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from abm.common.arrays import Floats, Ints
from abm.common.errors import InputError
from abm.series.tables.publishers import Convention
from abm.series.tables.table import Table
from abm.series.values import units
from abm.series.values.columns import Values
from abm.series.values.units import Unit

_KILO_OR_GIGA = re.compile(r"(?<![a-z])[kg]wh?(?![a-z])", re.IGNORECASE)
_SCALE_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Factor:
    """The multiplier that turns values in one unit into MW."""

    multiplier: float
    unit: str
    """The unit in words, as in "MWh per 30 minutes"."""

    def scale_warnings(self, scale: float) -> Iterator[str]:
        """Yields a warning if the user's `scale` may have been written without this factor."""
        if not np.isclose(scale, self.multiplier, rtol=_SCALE_TOLERANCE, atol=0):
            yield (
                f"It is in {self.unit}, and `scale` multiplies its numbers as written. That gives "
                f"{scale / self.multiplier:.4g} times its MW. "
                f"For {scale:g} times its MW, give `scale: {scale * self.multiplier:g}`."
            )


@dataclass(frozen=True, eq=False)
class Conversion:
    """How to turn one file's values into MW."""

    multipliers: Floats
    """The multiplier for each row."""
    factors: list[Factor]
    """The distinct multipliers, with their units."""
    warnings: list[str] = field(default_factory=list)
    """What to tell the user if the values are left as written."""


def find_conversion(table: Table, values: Values, convention: Convention, row: Ints, lengths: Ints) -> Conversion:
    """The conversion of these rows of a table, each of which lasts for its `lengths` in minutes."""
    first_column, *other_columns = values.columns
    conversion = _column_conversion(table, first_column, convention, row, lengths)
    for column in other_columns:
        other = _column_conversion(table, column, convention, row, lengths)
        if not np.array_equal(conversion.multipliers, other.multipliers):
            raise InputError(
                f"{table.label(first_column)} and {table.label(column)} in {table.name} are not in the same unit, "
                "so they cannot be summed. Convert one, or give each its unit in the header."
            )
    if values.capacity_columns:
        unit, capacity_column = units.unit_of_column(table, first_column), values.capacity_columns[0]
        if unit and unit.is_energy:
            # A capacity with no unit is taken to be on the scale of the output, as kW is for kWh.
            capacity_unit = units.unit_of_column(table, capacity_column) or Unit(unit.prefix, is_energy=False)
            return _from_one_unit(unit, lengths, to=capacity_unit)
        of_capacity = _column_conversion(table, capacity_column, convention, row, lengths)
        if np.array_equal(conversion.multipliers, of_capacity.multipliers):
            # The units cancel in the share.
            conversion = _from_one_unit(units.MW, lengths)
    return replace(conversion, warnings=_unit_warnings(table, values, lengths))


def conversion_notes(factors: Sequence[Factor], is_scaled: bool) -> list[str]:
    """A note of the factors that were applied, unless all are 1. `is_scaled` says whether the user gave a `scale`."""
    steps = [f"{factor.unit} is multiplied by {factor.multiplier:,g}" for factor in factors if factor.multiplier != 1]
    if not steps:
        return []
    caution = " Its `scale` comes on top, so it must not do that again." if is_scaled else ""
    return [f"Its values are turned into MW: {'; '.join(steps)}.{caution}"]


def _column_conversion(table: Table, column: int, convention: Convention, row: Ints, lengths: Ints) -> Conversion:
    """The conversion of one column: by the unit in its header, else in a column of units, else of its publisher."""
    unit = units.unit_of_column(table, column)
    if unit is None and units.may_be_energy(table, column):
        if unit_column := units.unit_column(table):
            stated = [units.unit_of_cell(text) for text in unit_column.texts]
            distinct = {one for one in stated if one}
            if len(distinct) > 1:
                return _from_units([one or units.MW for one in stated], unit_column.text_of_row[row], lengths)
            unit = next(iter(distinct), None)
            return _from_units([_energy_or_mw(unit)] * len(stated), unit_column.text_of_row[row], lengths)
        if column == convention.mwh_column:
            unit = units.MWH
    return _from_one_unit(_energy_or_mw(unit), lengths)


def _energy_or_mw(unit: Unit | None) -> Unit:
    # KW or GW in a name may be a place, so a steady unit of power is left for the user to scale.
    return unit if unit and unit.is_energy else units.MW


def _from_one_unit(unit: Unit, lengths: Ints, to: Unit = units.MW) -> Conversion:
    return _from_units([unit], np.zeros(len(lengths), dtype=np.int64), lengths, to)


def _from_units(stated: list[Unit], unit_of_row: Ints, lengths: Ints, to: Unit = units.MW) -> Conversion:
    """The conversion of rows that each have a length in minutes, and a position in the list of `stated` units."""
    multipliers, factors = np.ones(len(lengths)), []
    for position, unit in enumerate(stated):
        has_unit = unit_of_row == position
        for minutes in np.flatnonzero(np.bincount(lengths[has_unit])):
            multiplier = unit.to_mw(int(minutes)) / to.to_mw(int(minutes))
            multipliers[has_unit & (lengths == minutes)] = multiplier
            factors.append(Factor(multiplier, f"{unit} per {minutes} minutes" if unit.is_energy else str(unit)))
    return Conversion(multipliers, factors)


def _unit_warnings(table: Table, values: Values, lengths: Ints) -> list[str]:
    """A warning if the header or the titles hint that the values are not in MW, or per MWh."""
    column = values.columns[0]
    label, _, capacity_label = values.label.partition(" over ")
    unit = units.unit_of_column(table, column)
    unit_column = None if unit else units.unit_column(table)
    sole_unit = unit_column.texts if unit_column and len(unit_column.texts) == 1 else []
    name = " ".join([label, *table.levels(column)[:-1], *sole_unit])
    other_size = _KILO_OR_GIGA.search(name)
    if other_size and other_size[0].lower() not in capacity_label.lower():
        return [f"Its name says {other_size[0]}, but gridentry works in MW and MWh. Convert it with `scale`."]
    if unit or unit_column:
        return []
    texts = [name]
    if not units.is_money(name):
        texts += [line for line in table.titles.splitlines() if not all(heading in line for heading in table.header)]
    hinted = next(filter(None, map(units.energy_hinted_in, texts)), None)
    if hinted is None or (scale := hinted.to_mw(int(lengths[0]))) == 1:
        return []
    return [
        f"It says {hinted}, but is read as written. If each value is an interval's energy, give `scale: {scale:g}`."
    ]
