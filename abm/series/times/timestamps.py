"""Reads one column of timestamps, each with its time of day and any UTC offset. Its dates go to `dates.py`."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abm.common.arrays import Floats, Ints
from abm.series.tables.cells import TIMESTAMP, distinct_texts, matching
from abm.series.times.dates import DateOrder, ErrorAt, read_dates
from abm.series.times.minutes import DAY, HOUR
from abm.series.times.time_zones import MOST_OFFSET_HOURS

_OFFSET_HOURS_BY_ZONE = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "bst": 1,
    "west": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
    "awst": 8,
    "aest": 10,
    "aedt": 11,
}
_NO_ZONE = ("", "dst")
"""ERCOT writes DST after the hour that the clocks repeat, and that names no zone."""
_HOURS_BEFORE_HALF_DAY = {"a": 0, "p": 12}
_EXCEL_DAY_ZERO = np.datetime64("1899-12-30", "m").astype(np.int64)
_LEAST_EXCEL_DAY, _MOST_EXCEL_DAY = 10_000, 110_000
"""These are in 1927 and 2201."""
_LEAST_UNIX_MINUTE, _MOST_UNIX_MINUTE = 2e6, 7e7
"""These are in 1973 and 2103."""
_SECONDS_PER_MINUTE, _MILLISECONDS_PER_MINUTE = 60, 60_000
_LEAST_COMPACT_DATE, _MOST_COMPACT_DATE = 1900_00_00, 2200_00_00


@dataclass(frozen=True, eq=False)
class Timestamps:
    """A time for each row, as the file writes it."""

    minutes: Ints
    """The minutes since 1970, with no offset taken off."""
    offset: Floats
    """The minutes by which each time is ahead of UTC, or NaN where the file does not say."""
    date_format: str = ""
    """How the dates were read, if that is not obvious, as in "day first" or "Unix time"."""
    has_hour_24: bool = False
    is_range: bool = False
    """Whether every cell gives a start and an end. `minutes` then holds the start."""
    zone_in_brackets: str = ""
    """A time zone that every cell ends with, as in (CET)."""

    @property
    def lacks_offsets(self) -> bool:
        """Whether no row states its offset from UTC."""
        return bool(np.isnan(self.offset).all())

    @property
    def less_offsets(self) -> Floats:
        """The times in UTC where an offset is stated, and as written elsewhere."""
        return np.asarray(self.minutes - np.nan_to_num(self.offset))


def timestamps_from_text(cells: pa.ChunkedArray, order: DateOrder, error_at: ErrorAt, notes: list[str]) -> Timestamps:
    """Reads cells like 2024-01-31 13:00, 31/01/24 1:00 pm or 20240131T1300Z."""
    tidy = pc.replace_substring_regex(pc.utf8_lower(cells), "[ \xa0\u202f]+", " ")
    parts = pc.extract_regex(tidy, f"^{TIMESTAMP}$").combine_chunks()
    if parts.null_count:
        row = int(np.argmax(np.asarray(parts.is_null())))
        raise error_at(row, "which is not a time. Write it like 2024-01-31 13:00")
    hour, minute, second = _time_of_day(parts, error_at)
    offset = _offsets(parts, error_at)

    dates, date_of_row = distinct_texts(parts.field("date"))
    days, date_format = read_dates(
        dates, order, lambda date, problem: error_at(int(np.argmax(date_of_row == date)), problem), notes
    )
    return Timestamps(
        minutes=days[date_of_row] * DAY + np.round(HOUR * hour + minute + second / 60).astype(np.int64),
        offset=offset,
        date_format=date_format,
        has_hour_24=bool((hour == 24).any()),
        is_range=bool(matching(pa.chunked_array([parts.field("end")]), ".").all()),
        zone_in_brackets=_zone_in_brackets(tidy),
    )


def timestamps_from_numbers(values: Floats) -> Timestamps | None:
    """Reads Excel's serial dates, or seconds or milliseconds since 1970. For other numbers the result is None."""
    low, high = np.min(values), np.max(values)
    if _LEAST_EXCEL_DAY < low <= high < _MOST_EXCEL_DAY:
        minutes = _EXCEL_DAY_ZERO + np.round(values * DAY).astype(np.int64)
        return Timestamps(minutes, np.full(len(values), np.nan), "Excel's serial dates")
    for per_minute in (_SECONDS_PER_MINUTE, _MILLISECONDS_PER_MINUTE):
        if _LEAST_UNIX_MINUTE < low / per_minute <= high / per_minute < _MOST_UNIX_MINUTE:
            return Timestamps(np.round(values / per_minute).astype(np.int64), np.zeros(len(values)), "Unix time")
    return None


def are_compact_dates(values: Floats) -> bool:
    """Whether these numbers are dates with no punctuation, like 20240131, 2024013113 or 202401311300."""
    low, high = np.min(values), np.max(values)
    return any(
        _LEAST_COMPACT_DATE < low / 10**time_digits <= high / 10**time_digits < _MOST_COMPACT_DATE
        for time_digits in (0, 2, 4, 6)
    )


def _read_part(parts: pa.StructArray, name: str, read: Callable[[str], float]) -> Floats:
    """One part of every timestamp as a number. For speed, each distinct text is read only once."""
    texts, text_of_row = distinct_texts(parts.field(name))
    return np.array([read(text) for text in texts], dtype=float)[text_of_row]


def _time_of_day(parts: pa.StructArray, error_at: ErrorAt) -> tuple[Floats, Floats, Floats]:
    """Each row's hour from 0 to 24, its minute and its second. A part that is not written is 0."""
    hour, minute, second = (
        _read_part(parts, name, lambda text: float(text.replace(",", ".") or 0))
        for name in ("hour", "minute", "second")
    )
    half_day = _read_part(parts, "half", lambda text: _HOURS_BEFORE_HALF_DAY.get(text, np.nan))
    has_am_or_pm = ~np.isnan(half_day)
    last_hour = np.where(has_am_or_pm, 12, 24)
    is_invalid = (hour > last_hour) | (minute > 59) | (second >= 61) | ((hour == 24) & (minute > 0))
    if is_invalid.any():
        raise error_at(int(np.argmax(is_invalid)), "which is no time of day")
    return np.where(has_am_or_pm, hour % 12 + half_day, hour), minute, second


def _offsets(parts: pa.StructArray, error_at: ErrorAt) -> Floats:
    """Each row's minutes ahead of UTC: from digits like +01:00, or else from a zone like CET, or else NaN."""
    is_unknown = _read_part(parts, "zone", lambda zone: zone not in (*_NO_ZONE, *_OFFSET_HOURS_BY_ZONE)).astype(bool)
    if is_unknown.any():
        raise error_at(int(np.argmax(is_unknown)), "whose zone is not known. Remove it, and give a `timezone`")
    from_zone = HOUR * _read_part(parts, "zone", lambda zone: _OFFSET_HOURS_BY_ZONE.get(zone, np.nan))
    from_digits = _read_part(parts, "offset", _offset_minutes)
    is_impossible = np.abs(from_digits) > MOST_OFFSET_HOURS * HOUR
    if is_impossible.any():
        raise error_at(int(np.argmax(is_impossible)), "whose UTC offset is impossible")
    return np.where(np.isnan(from_digits), from_zone, from_digits)


def _offset_minutes(text: str) -> float:
    """The minutes of an offset like +1, +930 or -05:00, or NaN if there is none."""
    if len(text) == len("+930"):
        text = f"{text[0]}0{text[1:]}"
    match = re.fullmatch(r"([-+])(\d\d?):?(\d\d)?", text)
    if not match:
        return np.nan
    minutes = HOUR * int(match[2]) + int(match[3] or 0)
    return -minutes if match[1] == "-" else minutes


def _zone_in_brackets(cells: pa.ChunkedArray) -> str:
    """The zone that all cells end with, if any. It is sought apart, as a range may name its zone after its end."""
    zones = pc.unique(pc.struct_field(pc.extract_regex(cells, r"\((?P<zone>[a-z/]+)\)$"), "zone")).to_pylist()
    return str(zones[0]) if len(zones) == 1 and zones[0] else ""
