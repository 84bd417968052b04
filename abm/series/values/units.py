"""Finds the unit or the currency that a table states for a column: in its header, or in a column of its own."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Ints
from abm.series.tables.cells import MISSING_TEXTS, CellKind, distinct_texts
from abm.series.tables.table import Table
from abm.series.times.minutes import HOUR

_UNIT_COLUMNS = ("unit", "units", "uom", "unitofmeasure", "unitofmeasurement", "valueunits", "einheit", "unité")
_CURRENCY_COLUMNS = ("currency", "currencyunit", "ccy", "währung", "devise")
_MW_BY_PREFIX = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_SYMBOL_BY_WORD = {"kilo": "k", "mega": "m", "giga": "g", "watts?": "w", "[ -]?hours?$": "h"}
_CODE_BY_CURRENCY = {"£": "GBP", "€": "EUR", "EURO": "EUR", "EUROS": "EUR"}
_MOST_UNITS_CHECKED = 20

_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[MGT]W|kW|[A-Z]{3})|(?<=Wh)(?=[A-Z])|(?<=[A-Za-z])(?=Per)")
# The patterns below are for text in lower case.
_SYMBOL = re.compile(r"(?<![a-z\d])(?P<prefix>[kmgt]|(?<=[(\[])(?=wh))w(?P<hours>h)?p?(?![a-z])")
"""A unit such as MW, kWp or GWh. Wh counts only in brackets."""
_PER_INTERVAL = re.compile(
    r"(?:/|[ _]per[ _]) ?(?:hh|half.?hour|quarter.?hour|\d+.?min\w*|interval|(?:settlement.)?period|sp)(?![a-z])"
)
_WATT_HOURS_PER_HOUR = re.compile(r"wh ?(?:/|per) ?h(?:our|r)?(?![a-z])")
_RATIO = re.compile(
    r"(?:/|(?<![a-z])(?:per|pro|par|je))[ _]?[kmgt]wh?p?(?![a-z])|(?<![a-z])[kmgt]?wh?p? ?(?:/|[ _]per[ _])"
)
"""Something per unit of power or energy, as in EUR/MWh, or the reverse, as in kWh/m²."""
_ENDS_WITH_NUMBER = re.compile(r"(?<![a-z\d])\d[\d.,]* $")
_CURRENCY = re.compile(
    r"[£€$¢]|(?<![a-z])(?:eur|euros?|gbp|usd|aud|cad|nzd|chf|pln|nok|sek|dkk|czk|huf|ron|bgn|hrk|uah|jpy|inr|brl|zar)"
    r"(?![a-z])"
)
_PRICE = re.compile(r"price|preis|prix|precio|prezzo|prijs|tariff|(?<![a-z])(?:costs?|rrp|lmp|spot|pence|cents?|ct)\b")
_OTHER_QUANTITY = re.compile(r"[%°]|factor|share|perc|capacity|temperature|speed|(?<![a-z])(?:cf|p\.?u)(?![a-z])")


@dataclass(frozen=True)
class Unit:
    """A unit of power or of energy. Its prefix is in lower case, so "m" is mega."""

    prefix: str
    is_energy: bool

    def __str__(self) -> str:
        prefix = self.prefix if self.prefix == "k" else self.prefix.upper()
        return f"{prefix}Wh" if self.is_energy else f"{prefix}W"

    def to_mw(self, minutes: int) -> float:
        """The multiplier that turns the value of a row of this length into its mean MW."""
        return _MW_BY_PREFIX[self.prefix] * (HOUR / minutes if self.is_energy else 1.0)


MW, MWH = Unit("m", is_energy=False), Unit("m", is_energy=True)


@dataclass(frozen=True, eq=False)
class RowLabels:
    """A short text for each row of a table, such as its unit or its currency."""

    origin: str
    """What states the labels, such as the name of a column."""
    texts: list[str]
    text_of_row: Ints
    """Each row's position in `texts`."""


def unit_of_column(table: Table, column: int) -> Unit | None:
    """The unit in a column's name, or else in the rows of the header above it."""
    labels = table.labels(column) if may_be_energy(table, column) else table.labels(column)[:1]
    return next(filter(None, map(_unit_in, labels)), None)


def unit_of_cell(cell: str) -> Unit | None:
    """The unit that a cell in a column of units gives, where it may be spelt out."""
    for word, symbol in _SYMBOL_BY_WORD.items():
        cell = re.sub(word, symbol, cell, flags=re.IGNORECASE)
    return _unit_in(f"({cell})") if len(cell.split()) == 1 or _PER_INTERVAL.search(cell.lower()) else None


def _unit_in(label: str) -> Unit | None:
    """The unit that a name states. A price has none, nor has a ratio such as kWh/m². MWh/h is MW."""
    words = _WATT_HOURS_PER_HOUR.sub("w", _PER_INTERVAL.sub(" ", _words(label)))
    # In "500 MWh battery", the unit is part of a name.
    symbols = [symbol for symbol in _SYMBOL.finditer(words) if not _ENDS_WITH_NUMBER.search(words[: symbol.start()])]
    if not symbols or _RATIO.search(words):
        return None
    bracketed = [symbol for symbol in symbols if words[: symbol.start()].endswith(("(", "["))]
    symbol = (bracketed or symbols)[-1]
    is_energy = bool(symbol["hours"])
    return None if is_energy and is_money(label) else Unit(symbol["prefix"], is_energy)


def energy_hinted_in(text: str) -> Unit | None:
    """A unit of energy that some text mentions, though it may not be the unit of the values."""
    words = _words(text)
    match = re.search(r"(?<![a-z])([kmgt])wh(?![a-z])", words)
    return Unit(match[1], is_energy=True) if match and not (_RATIO.search(words) or _CURRENCY.search(words)) else None


def may_be_energy(table: Table, column: int) -> bool:
    """Whether a column can take a unit of energy that is stated for several columns. A price or a share cannot."""
    labels = table.labels(column)
    own_words = _words(labels[0])
    return not (_RATIO.search(own_words) or _OTHER_QUANTITY.search(own_words) or any(map(is_money, labels)))


def is_money(label: str) -> bool:
    """Whether a name has a currency, or a word for a price."""
    words = _words(label).replace("_", " ")
    return bool(_CURRENCY.search(words) or _PRICE.search(words))


def unit_column(table: Table) -> RowLabels | None:
    """The column that gives each row's unit. One named Unit may hold the names of generating units instead."""
    return _find_label_column(table, _UNIT_COLUMNS, _is_unit)


def currencies(table: Table, column: int) -> RowLabels | None:
    """Each row's currency: from a column of currencies, or from the name of its own column."""
    if unit_of_column(table, column):
        return None
    label = table.label(column)
    in_name = _CURRENCY.search(_words(label))
    named = table.column_named(*_CURRENCY_COLUMNS)
    listed = _find_label_column(table, _UNIT_COLUMNS, _is_currency) if named is None else _labels_in(table, named)
    if listed:
        # Beside a price in the local currency, there may be a volume, or a price that is always in euros.
        others = (table.label(other) for other in table.columns_of_kind(CellKind.NUMBER) if other != column)
        is_for_another_column = any(map(is_money, others)) and (in_name or not is_money(label))
        if not is_for_another_column:
            return listed
    if not in_name:
        return None
    currency = in_name[0].upper()
    return RowLabels("the currency", [_CODE_BY_CURRENCY.get(currency, currency)], np.zeros(len(table), dtype=np.int64))


def standard_spelling(text: str) -> str:
    """One spelling for each unit or currency, so that €/MWh equals EUR/MWh."""
    return "".join(_CODE_BY_CURRENCY.get(letter, letter) for letter in text).replace(" ", "").upper()


def _words(label: str) -> str:
    """The label in lower case, with a name like LoadMWh taken apart."""
    return _WORD_BREAK.sub(" ", label).lower()


def _is_unit(cell: str) -> bool:
    return bool(unit_of_cell(cell) or (_RATIO.search(cell.lower()) and len(cell.split()) == 1))


def _is_currency(cell: str) -> bool:
    return bool(_CURRENCY.fullmatch(cell.lower()))


def _find_label_column(table: Table, names: Sequence[str], fits: Callable[[str], bool]) -> RowLabels | None:
    """The first column in which every cell fits, or in which some do if it has one of these names."""
    named = {table.column_named(name) for name in names}
    for column, kind in enumerate(table.kinds):
        if column in named or (kind is CellKind.TEXT and fits(table.cell(column, 0))):
            labels = _labels_in(table, column)
            fitting = [fits(text) for text in labels.texts[:_MOST_UNITS_CHECKED] if text.lower() not in MISSING_TEXTS]
            if any(fitting) and (column in named or all(fitting)):
                return labels
    return None


def _labels_in(table: Table, column: int) -> RowLabels:
    return RowLabels(table.header[column], *distinct_texts(table.cells(column).combine_chunks()))
