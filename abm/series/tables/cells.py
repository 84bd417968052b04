"""Tells whether a cell holds a number, a date, a time of day or text.

The patterns that are kept as strings suit both Python's `re` and Arrow's RE2. This file only sees that a cell looks
like a date. Which date it is, is settled in `times/dates.py`.
"""

import re
from enum import Enum, auto

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.common.arrays import Flags, Ints

MISSING_TEXTS = frozenset({"", "-", "--", "\u2013", "\u2014", "nan", "na", "n/a", "n/e", "#n/a", "null", "none", "nat"})
"""The ways to write a missing value, in lower case."""
SPACES = " \t\r\n\xa0\u202f\u2009\u200b\ufeff\x1a"
_THOUSANDS_SPACE = "[ \xa0\u202f\u2009'\u2019]"


def _digits_pattern(point: str, group: str) -> str:
    """The pattern of a number with no sign, with or without groups of thousands, or India's groups of two."""
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}"
    spaced = rf"[1-9]\d{{0,2}}(?:{_THOUSANDS_SPACE}\d{{3}})+"
    return rf"(?:(?:\d+|{grouped}|{spaced})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d{{1,3}})?"


def _number_pattern(point: str, group: str) -> str:
    """The pattern of a number, with any sign, currency or percent sign, or in an accountant's brackets."""
    gap, sign, money = "[ \xa0\u202f]?", "[-+\u2212\u2013]?", "[£€$]"
    unsigned = rf"(?:{money}{gap})?{_digits_pattern(point, group)}(?:{gap}(?:%|{money}))?"
    return rf"(?:{sign}{unsigned}|{money}{gap}{sign}{_digits_pattern(point, group)}|\({unsigned}\))"


NUMBER_BY_MARK = {"dot": _number_pattern(r"\.", ","), "comma": _number_pattern(",", r"\.")}

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
_DATE = (
    rf"\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{1,4}}|\d{{1,4}}(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH}[-/ ,]*(?:\d{{4}}|\d{{1,2}})"
    rf"|{_MONTH}[-/ ]\d{{1,2}}(?:st|nd|rd|th)?[-/ ,]+(?:\d{{4}}|\d{{2}})"
)
_CLOCK_TIME = (
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d{2})(?:[:.]?(?P<second>\d{2}(?:[.,]\d+)?))?)?(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>[a-z]{1,4})? ?(?P<offset>[-+]\d{1,2}(?::?\d{2})?)?"
)
# After a time there may be an asterisk, a zone in brackets, and the end of a range.
_TAIL = r"\*?(?: ?\([a-z/]+\))?(?P<end> (?:-|" + "\u2013" + r"|to) \d(?:[^,;|\t\"]|, \d{4} )*)?"
TIMESTAMP = rf"{_WEEKDAY}(?P<date>{_DATE}|\d{{8}})(?:[t ,:_]*{_CLOCK_TIME})?{_TAIL}"
"""The pattern of a date with any time of day, in lower case. A range of times counts from its start."""
_COMPILED_NUMBERS = [re.compile(pattern, re.ASCII) for pattern in NUMBER_BY_MARK.values()]
_COMPILED_TIMESTAMP = re.compile(TIMESTAMP, re.ASCII)
_TIME_OF_DAY = re.compile(r"\d{1,2}:\d{2}(:\d{2})?( ?[ap]m)?( ?- ?\d{1,2}:\d{2}(:\d{2})?)?", re.IGNORECASE | re.ASCII)
REPEATED_HOUR_MARK = r"(?i:dst|[*abx])"
"""What follows the number of the hour that the clocks repeat, as in 02X or 2*."""
COUNTER_NAME = re.compile(
    r"hours?([ _]?(n[or]\.?|num(ber)?|index|of([ _]the)?[ _]?(year|day)|ending|\(.*\)))?|h|hr|hoy|stunde|hora|heure"
    r"|(settlement)?[ _]?period|snapshot|(time)?[ _]?step|time|t",
    re.IGNORECASE,
)
"""The name of a column that numbers the hours."""
TOTAL_LABEL = (
    r"(?i)^(?:(?:daily|day|weekly|monthly|month|yearly|annual|grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt):?$"
)
"""A cell that says that its row is a total, and nothing else."""
SUMMARY_LABEL = r"(?i)\b(?:(?:sub)?totals?|sum|summe|gesamt|average|avg|mean|min|max|minimum|maximum|peak)\b"
"""What a row that sums up other rows has in place of a time."""
_EXCEL_ERRORS = ("#n/a", "#div", "#value", "#ref", "#num")
_LONGEST_VALUE = 100
"""A longer cell is text, and is not tried against the patterns."""


class CellKind(Enum):
    """What a cell holds. A DATE may include a time of day."""

    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    TIME_OF_DAY = auto()
    TEXT = auto()


def kind_of(cell: str) -> CellKind:
    """The kind of value that one cell holds."""
    cell = " ".join(cell.strip(SPACES).lower().split())
    if cell in MISSING_TEXTS:
        return CellKind.MISSING
    if len(cell) > _LONGEST_VALUE:
        return CellKind.TEXT
    if any(pattern.fullmatch(cell) for pattern in _COMPILED_NUMBERS):
        return CellKind.NUMBER
    if _COMPILED_TIMESTAMP.fullmatch(cell):
        return CellKind.DATE
    if _TIME_OF_DAY.fullmatch(cell):
        return CellKind.TIME_OF_DAY
    return CellKind.TEXT


def kind_of_column(column: pa.ChunkedArray) -> CellKind:
    """The commonest kind of value among a column's first cells and some that are spread over its length."""
    first_rows, spread_rows = np.arange(min(len(column), 10)), np.linspace(0, len(column) - 1, 30).astype(int)
    sample = column.take(np.unique(np.r_[first_rows, spread_rows]))
    kinds = [kind_of(cell) for cell in trimmed(sample).to_pylist()]
    present = [kind for kind in CellKind if kind in kinds and kind is not CellKind.MISSING]
    return max(present, key=kinds.count, default=CellKind.MISSING)


def is_comment(cells: list[str]) -> bool:
    """Whether a row starts with #, other than in one of Excel's error values."""
    return bool(cells) and cells[0].startswith("#") and not cells[0].lower().startswith(_EXCEL_ERRORS)


def padded(cells: list[str], width: int) -> list[str]:
    """A row cut to this width, or filled out to it with empty cells."""
    return cells[:width] + [""] * (width - len(cells))


def trimmed(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A column as text, without the spaces around each cell, or Excel's marks of text: an apostrophe, or ="text"."""
    return pc.utf8_trim(pc.fill_null(column.cast(pa.string()), ""), SPACES + "'=\"")


def distinct_texts(cells: pa.Array) -> tuple[list[str], Ints]:
    """The distinct texts among these cells, and each cell's position in that list."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary.to_pylist(), np.asarray(encoded.indices, dtype=np.int64)


def matching(cells: pa.ChunkedArray, pattern: str) -> Flags:
    """Marks the cells in which this pattern occurs."""
    return np.asarray(pc.match_substring_regex(cells, pattern))
