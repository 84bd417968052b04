"""What a cell of text may hold: the patterns of numbers and times, for both Python's `re` and Arrow's RE2."""

import re
from enum import Enum, auto

Row = tuple[int, list[str]]
"""A line's number, and its cells."""
MISSING = frozenset({"", "-", "--", "\u2013", "\u2014", "nan", "na", "n/a", "n/e", "#n/a", "null", "none", "nat"})
SPACES = " \t\r\n\xa0\u202f\u2009\u200b\ufeff\x1a"
_GROUPS = "[ \xa0\u202f\u2009'\u2019]"


def _digits(point: str, group: str) -> str:
    """With or without groups of thousands. India's groups of two are allowed too."""
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}"
    spaced = rf"[1-9]\d{{0,2}}(?:{_GROUPS}\d{{3}})+"
    return rf"(?:(?:\d+|{grouped}|{spaced})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d{{1,3}})?"


def _number(point: str, group: str) -> str:
    gap, sign, money = "[ \xa0\u202f]?", "[-+\u2212\u2013]?", "[£€$]"
    unsigned = rf"(?:{money}{gap})?{_digits(point, group)}(?:{gap}(?:%|{money}))?"
    return rf"(?:{sign}{unsigned}|{money}{gap}{sign}{_digits(point, group)}|\({unsigned}\))"


NUMBER = {"dot": _number(r"\.", ","), "comma": _number(",", r"\.")}

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
_DATE = (
    rf"\d{{1,4}}[-/.]\d{{1,2}}[-/.]\d{{1,4}}|\d{{1,4}}(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH}[-/ ,]*(?:\d{{4}}|\d{{1,2}})"
    rf"|{_MONTH}[-/ ]\d{{1,2}}(?:st|nd|rd|th)?[-/ ,]+(?:\d{{4}}|\d{{2}})"
)
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d{2})(?:[:.]?(?P<second>\d{2}(?:[.,]\d+)?))?)?(?: ?(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>[a-z]{1,4})? ?(?P<offset>[-+]\d{1,2}(?::?\d{2})?)?"
)
_TAIL = r"\*?(?: ?\([a-z/]+\))?(?P<end> (?:-|" + "\u2013" + r"|to) \d(?:[^,;|\t\"]|, \d{4} )*)?"
STAMP = rf"{_WEEKDAY}(?P<date>{_DATE}|\d{{8}})(?:[t ,:_]*{_CLOCK})?{_TAIL}"
"""In lower case. A range counts from its start."""
_COMPILED = [re.compile(pattern, re.ASCII) for pattern in NUMBER.values()]
_STAMP = re.compile(STAMP, re.ASCII)
TIME_OF_DAY = re.compile(r"\d{1,2}:\d{2}(:\d{2})?( ?[ap]m)?( ?- ?\d{1,2}:\d{2}(:\d{2})?)?", re.IGNORECASE | re.ASCII)
REPEATED_HOUR_MARK = r"(?i:dst|[*abx])"
"""What follows the number of the hour that the clocks repeat, as in 02X or 2*."""
COUNTER_NAME = re.compile(
    r"hours?([ _]?(n[or]\.?|num(ber)?|index|of([ _]the)?[ _]?(year|day)|ending|\(.*\)))?|h|hr|hoy|stunde|hora|heure"
    r"|(settlement)?[ _]?period|snapshot|(time)?[ _]?step|time|t",
    re.IGNORECASE,
)
"""Of a column that numbers the hours."""
TOTAL = r"(?i)^(?:(?:daily|day|weekly|monthly|month|yearly|annual|grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt):?$"
SUMMARY = r"(?i)\b(?:(?:sub)?totals?|sum|summe|gesamt|average|avg|mean|min|max|minimum|maximum|peak)\b"
"""What a row that sums up other rows has in place of a time."""


class Kind(Enum):
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    TIME_OF_DAY = auto()
    TEXT = auto()


def kind_of(cell: str) -> Kind:
    cell = " ".join(cell.strip(SPACES).lower().split())
    if cell in MISSING:
        return Kind.MISSING
    if len(cell) > 100:
        return Kind.TEXT
    if any(pattern.fullmatch(cell) for pattern in _COMPILED):
        return Kind.NUMBER
    return Kind.DATE if _STAMP.fullmatch(cell) else Kind.TIME_OF_DAY if TIME_OF_DAY.fullmatch(cell) else Kind.TEXT


def is_comment(cells: list[str]) -> bool:
    return (
        bool(cells)
        and cells[0].startswith("#")
        and not cells[0].lower().startswith(("#n/a", "#div", "#value", "#ref", "#num"))
    )
