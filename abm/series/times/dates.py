"""Reads a column of text as dates and times. Whether the day or the month comes first is told from the whole column."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from abm.common.arrays import Floats, Ints
from abm.common.errors import InputError
from abm.series.tables.cells import STAMP
from abm.series.tables.numbers import matching

DAY = 1440
_ORDERS = {"day_first": "%d %m {}", "month_first": "%m %d {}"}
_OTHER_FORMATS = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %b %y", "%b %d %Y", "%b %d %y", "%Y %b %d")
_HOURS_AHEAD = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 1, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_HOURS_AHEAD |= {"awst": 8, "aest": 10, "aedt": 11}
_EXCEL_START = np.datetime64("1899-12-30", "m").astype(np.int64)
Orders = tuple[str | None, str | None]
"""The order that the user gave, and the publisher's. A spreadsheet may have changed that, so it only breaks a tie."""
Fault = Callable[[int, str], InputError]
"""Makes the error for a row, given what is wrong with its cell."""


@dataclass(frozen=True, eq=False)
class Stamps:
    minutes: Ints
    """Since 1970, on the clock as written."""
    offset: Floats
    """Minutes ahead of UTC, or NaN where none is written."""
    order: str = ""
    has_hour_24: bool = False
    is_range: bool = False
    named_zone: str = ""
    """One that stands in brackets in every row."""


def from_text(cells: pa.ChunkedArray, dates: Orders, fault: Fault, notes: list[str]) -> Stamps:
    tidy = pc.replace_substring_regex(pc.utf8_lower(cells), "[ \xa0\u202f]+", " ")
    parts = pc.extract_regex(tidy, f"^{STAMP}$").combine_chunks()
    if parts.null_count:
        raise fault(int(np.argmax(np.asarray(parts.is_null()))), "which is not a time. Write it like 2024-01-31 13:00")

    def distinct(name: str) -> tuple[list[str], Ints]:
        coded = parts.field(name).dictionary_encode()
        return coded.dictionary.to_pylist(), np.asarray(coded.indices, dtype=np.int64)

    def field(name: str, read: Callable[[str], float]) -> Floats:
        texts, codes = distinct(name)
        return np.array([read(text) for text in texts], dtype=float)[codes]

    hour, minute, second = (
        field(name, lambda text: float(text.replace(",", ".") or 0)) for name in ("hour", "minute", "second")
    )
    half = field("half", lambda text: {"a": 0, "p": 12}.get(text, np.nan))
    wrong = (minute > 59) | (second >= 61) | (hour > np.where(np.isnan(half), 24, 12)) | ((hour == 24) & (minute > 0))
    if wrong.any():
        raise fault(int(np.argmax(wrong)), "which is no time of day")
    hour = np.where(np.isnan(half), hour, hour % 12 + half)
    # ERCOT writes DST after the hour that the clocks repeat. It names no zone.
    ahead = 60 * field("zone", lambda text: np.nan if text in ("", "dst") else _HOURS_AHEAD.get(text, np.inf))
    if np.isinf(ahead).any():
        raise fault(int(np.argmax(np.isinf(ahead))), "whose zone is not known. Remove it, and give a `timezone`")
    written = field("offset", _offset_minutes)
    if np.any(wrong := np.abs(written) > 14 * 60):
        raise fault(int(np.argmax(wrong)), "whose UTC offset is impossible")

    texts, codes = distinct("date")
    days, order = _days(texts, dates, lambda at, what: fault(int(np.argmax(codes == at)), what), notes)
    minutes = days[codes] * DAY + np.round(60 * hour + minute + second / 60).astype(np.int64)
    # A range may name its zone after its end.
    named = pc.unique(pc.struct_field(pc.extract_regex(tidy, r"\((?P<zone>[a-z/]+)\)$"), "zone")).to_pylist()
    is_range = bool(matching(pa.chunked_array([parts.field("end")]), ".").all())
    offset = np.where(np.isnan(written), ahead, written)
    return Stamps(minutes, offset, order, bool((hour == 24).any()), is_range, named[0] or "" if len(named) == 1 else "")


def from_numbers(values: Floats) -> Stamps | None:
    """Excel's serial dates, or seconds or milliseconds since 1970."""
    low, high, unknown = np.min(values), np.max(values), np.full(len(values), np.nan)
    if 10_000 < low <= high < 110_000:
        return Stamps(_EXCEL_START + np.round(values * DAY).astype(np.int64), unknown, "Excel's serial dates")
    for per_minute in (60, 60_000):
        if 2e6 < low / per_minute <= high / per_minute < 7e7:
            return Stamps(np.round(values / per_minute).astype(np.int64), np.zeros(len(values)), "Unix time")
    return None


def _offset_minutes(text: str) -> float:
    found = re.fullmatch(r"([-+])(\d\d?):?(\d\d)?", text if len(text) != 4 else f"{text[0]}0{text[1:]}")
    return int(f"{found[1]}1") * (60 * int(found[2]) + int(found[3] or 0)) if found else np.nan


def _days(texts: list[str], dates: Orders, fault: Fault, notes: list[str]) -> tuple[Ints, str]:
    """Each distinct date as days since 1970."""
    words = pd.Series([" ".join(_words(text)) for text in texts], dtype=object)
    is_open = words.str.fullmatch(r"\d\d? \d\d? \d+").to_numpy(dtype=bool)
    days = np.full(len(texts), np.nan)
    days[~is_open] = _parse(words[~is_open], _OTHER_FORMATS)
    order = ""
    if is_open.any():
        at = np.flatnonzero(is_open)
        days[at], order = _open_days(words[is_open], texts[at[0]], dates, lambda row, what: fault(at[row], what), notes)
    if np.isnan(days).any():
        raise fault(int(np.argmax(np.isnan(days))), "which is not a date in the calendar")
    day_of_month = pd.to_datetime(days, unit="D").day
    if is_open.any() and not is_open.all() and day_of_month[is_open].min() > 12 >= day_of_month[~is_open].max():
        raise fault(
            int(np.argmax(is_open)),
            "but days up to the 12th are written another way. A spreadsheet has probably swapped their day and month. "
            "Use the file as it was downloaded",
        )
    return days.astype(np.int64), order


def _words(date: str) -> list[str]:
    return [word[:3] if word.isalpha() else word for word in re.findall(r"\d+|[a-z]{3,}", date)]


def _parse(words: "pd.Series[str]", formats: tuple[str, ...]) -> Floats:
    days = np.full(len(words), np.nan)
    for form in formats:
        if not np.isnan(days).any():
            break
        parsed = pd.to_datetime(words, format=form, errors="coerce")
        found = np.where(parsed.dt.year.between(1800, 2200), parsed.to_numpy("datetime64[D]").astype(np.int64), np.nan)
        days = np.where(np.isnan(days), found, days)
    return days


def _open_days(
    words: "pd.Series[str]", example: str, dates: Orders, fault: Fault, notes: list[str]
) -> tuple[Floats, str]:
    """Dates of numbers alone, like 01/02/2024."""
    tried = {order: _parse(words, (form.format("%Y"), form.format("%y"))) for order, form in _ORDERS.items()}
    given, usual = dates
    if given:
        tried = {given: tried[given]}
    elif "." in example:
        del tried["month_first"]
    elif "-" in example:
        tried["year_first"] = _parse(words, ("%y %m %d",))
    possible = {order: days for order, days in tried.items() if not np.isnan(days).any()}
    if not possible:
        order = min(tried, key=lambda order: np.isnan(tried[order]).sum())
        why = f"`dates: {given}`" if given else f"the {order.partition('_')[0]} first, as other rows have it"
        raise fault(int(np.argmax(np.isnan(tried[order]))), f"which is not a date with {why}")
    # A series has a row for every day, so the right order is the one that keeps the days together.
    order = min(possible, key=lambda order: np.ptp(possible[order]))
    days = possible[order]
    rivals = [other for other in possible.values() if not np.array_equal(other, days)]
    if any(np.ptp(other) < 2 * np.ptp(days) + 7 for other in rivals):
        if usual in possible:
            return possible[usual], usual.replace("_", " ")
        raise fault(
            0,
            "and no row shows whether the day or the month comes first. Give `dates: day_first` or `dates: "
            "month_first`",
        )
    if rivals and order not in ("year_first", usual):
        notes.append(
            f"Its dates are read {order.replace('_', ' ')}, as its days then follow one another. If not, give `dates`."
        )
    return days, order.replace("_", " ")
