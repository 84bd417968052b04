"""Finds the unit of a column's values, and what turns energy per interval into MW."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Ints
from abm.series.tables.cells import MISSING, Kind
from abm.series.tables.table import Table

_UNIT_COLUMNS = ("unit", "units", "uom", "unitofmeasure", "unitofmeasurement", "valueunits", "einheit", "unité")
_CURRENCY_COLUMNS = ("currency", "currencyunit", "ccy", "währung", "devise")
_MEGAWATTS = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_SPELLINGS = {"kilo": "k", "mega": "m", "giga": "g", "watts?": "w", "[ -]?hours?$": "h"}
_SYMBOL = re.compile(r"(?<![a-z\d])(?P<prefix>[kmgt]|(?<=[(\[])(?=wh))w(?P<hours>h)?p?(?![a-z])")
_PER_INTERVAL = re.compile(
    r"(?:/|[ _]per[ _]) ?(?:hh|half.?hour|quarter.?hour|\d+.?min\w*|interval|(?:settlement.)?period|sp)(?![a-z])"
)
_RATIO = re.compile(
    r"(?:/|(?<![a-z])(?:per|pro|par|je))[ _]?[kmgt]wh?p?(?![a-z])|(?<![a-z])[kmgt]?wh?p? ?(?:/|[ _]per[ _])"
)
_AFTER_A_NUMBER = re.compile(r"(?<![a-z\d])\d[\d.,]* $")
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[MGT]W|kW|[A-Z]{3})|(?<=Wh)(?=[A-Z])|(?<=[A-Za-z])(?=Per)")
_CURRENCY = re.compile(
    r"[£€$¢]|(?<![a-z])(?:eur|euros?|gbp|usd|aud|cad|nzd|chf|pln|nok|sek|dkk|czk|huf|ron|bgn|hrk|uah|jpy|inr|brl|zar)"
    r"(?![a-z])"
)
_MONEY = re.compile(r"price|preis|prix|precio|prezzo|prijs|tariff|(?<![a-z])(?:costs?|rrp|lmp|spot|pence|cents?|ct)\b")
_OTHER_QUANTITY = re.compile(r"[%°]|factor|share|perc|capacity|temperature|speed|(?<![a-z])(?:cf|p\.?u)(?![a-z])")
_MOST_UNITS = 20
_SIGNS = {"£": "GBP", "€": "EUR", "EURO": "EUR", "EUROS": "EUR"}


@dataclass(frozen=True)
class Unit:
    """A unit of power or of energy."""

    prefix: str
    is_energy: bool

    def __str__(self) -> str:
        return f"{self.prefix if self.prefix == 'k' else self.prefix.upper()}W{'h' * self.is_energy}"

    def to_mw(self, minutes: int) -> float:
        """What turns a row of this length into its mean MW."""
        return _MEGAWATTS[self.prefix] * (60 / minutes if self.is_energy else 1.0)


MW, MWH = Unit("m", is_energy=False), Unit("m", is_energy=True)


@dataclass(frozen=True, eq=False)
class Labels:
    """A short text for each row of a table, such as its unit or its currency."""

    origin: str
    texts: list[str]
    codes: Ints
    """Each row's place in `texts`."""


def _words(label: str) -> str:
    """The label in lower case, with a name like LoadMWh taken apart."""
    return _WORD_BREAK.sub(" ", label).lower()


def is_money(label: str) -> bool:
    words = _words(label).replace("_", " ")
    return bool(_CURRENCY.search(words) or _MONEY.search(words))


def unit_in(label: str) -> Unit | None:
    """The unit that a name states. A price has none, nor has a ratio such as kWh/m². MWh/h is MW."""
    words = re.sub(r"wh ?(?:/|per) ?h(?:our|r)?(?![a-z])", "w", _PER_INTERVAL.sub(" ", _words(label)))
    # In "500 MWh battery", the unit is part of a name.
    symbols = [one for one in _SYMBOL.finditer(words) if not _AFTER_A_NUMBER.search(words[: one.start()])]
    bracketed = [one for one in symbols if words[: one.start()].endswith(("(", "["))]
    if not symbols or _RATIO.search(words):
        return None
    symbol = (bracketed or symbols)[-1]
    return None if symbol["hours"] and is_money(label) else Unit(symbol["prefix"], bool(symbol["hours"]))


def energy_hinted_in(text: str) -> Unit | None:
    """A unit of energy that some text mentions, though it may not be the unit of the values."""
    words = _words(text)
    found = re.search(r"(?<![a-z])([kmgt])wh(?![a-z])", words)
    return Unit(found[1], is_energy=True) if found and not (_RATIO.search(words) or _CURRENCY.search(words)) else None


def unit_of_cell(cell: str) -> Unit | None:
    """The unit in a column of units, where it may be spelt out."""
    for long, short in _SPELLINGS.items():
        cell = re.sub(long, short, cell, flags=re.IGNORECASE)
    return unit_in(f"({cell})") if len(cell.split()) == 1 or _PER_INTERVAL.search(cell.lower()) else None


def may_be_energy(table: Table, column: int) -> bool:
    """Whether a column can take a unit of energy that is stated for several columns. A price or a share cannot."""
    own, *upper = table.labels(column)
    is_other = _RATIO.search(_words(own)) or _OTHER_QUANTITY.search(_words(own))
    return not (is_other or any(map(is_money, [own, *upper])))


def unit_of_column(table: Table, column: int) -> Unit | None:
    """The unit in a column's name, or else in the rows of the header above it."""
    labels = table.labels(column)
    return next(filter(None, map(unit_in, labels if may_be_energy(table, column) else labels[:1])), None)


def unit_column(table: Table) -> Labels | None:
    """The column that gives each row's unit. One named Unit may hold the names of generating units instead."""
    return _column_of(table, _UNIT_COLUMNS, _is_unit)


def _is_unit(cell: str) -> bool:
    return bool(unit_of_cell(cell) or (_RATIO.search(cell.lower()) and len(cell.split()) == 1))


def _is_currency(cell: str) -> bool:
    return bool(_CURRENCY.fullmatch(cell.lower()))


def _column_of(table: Table, names: Sequence[str], fits: Callable[[str], bool]) -> Labels | None:
    """A column in which every cell fits, or some do and it has one of these names."""
    named = {table.named(name) for name in names}
    for column, kind in enumerate(table.kinds):
        if column in named or (kind is Kind.TEXT and fits(table.cell(column, 0))):
            found = _labels(table, column)
            fitting = [fits(text) for text in found.texts[:_MOST_UNITS] if text.lower() not in MISSING]
            if any(fitting) and (column in named or all(fitting)):
                return found
    return None


def currencies(table: Table, column: int) -> Labels | None:
    """Each row's currency: from a column of currencies, or from the name of its own column."""
    label = table.label(column)
    if unit_of_column(table, column):
        return None
    stated = _CURRENCY.search(_words(label))
    own = _SIGNS.get(stated[0].upper(), stated[0].upper()) if stated else ""
    named = table.named(*_CURRENCY_COLUMNS)
    listed = _column_of(table, _UNIT_COLUMNS, _is_currency) if named is None else _labels(table, named)
    others = (table.label(at) for at, kind in enumerate(table.kinds) if at != column and kind is Kind.NUMBER)
    # Beside a price in the local currency, there may be a volume, or a price that is always in euros.
    if listed and not (any(map(is_money, others)) and (own or not is_money(label))):
        return listed
    return Labels("the currency", [own], np.zeros(len(table), dtype=np.int64)) if own else None


def _labels(table: Table, column: int) -> Labels:
    coded = table.cells(column).combine_chunks().dictionary_encode()
    return Labels(table.header[column], coded.dictionary.to_pylist(), np.asarray(coded.indices, dtype=np.int64))


def same_meaning(text: str) -> str:
    """One spelling for each unit or currency, so that €/MWh equals EUR/MWh."""
    return "".join(_SIGNS.get(letter, letter) for letter in text).replace(" ", "").upper()
