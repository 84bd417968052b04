"""Moves times between local time and UTC, across the changes to and from summer time.

Times are minutes since 1970, and an offset is the minutes by which local time is ahead of UTC.
"""

import calendar
import re
from datetime import tzinfo

import numpy as np
import pandas as pd

from abm.common.arrays import Flags, Floats, Ints
from abm.series.times.minutes import as_datetimes, as_minutes

ZONE_NEEDED = "The clocks probably change then. Give the file's zone, as in `timezone: Europe/London`."
LEAST_OFFSET_HOURS, MOST_OFFSET_HOURS = -12, 14
_MONTHS_OF_CLOCK_CHANGES = [3, 4, 9, 10, 11]
_LAST_HOUR_OF_CLOCK_CHANGES = 3
_ZONE_BY_ABBREVIATION = {
    "bst": "Europe/London",
    "aedt": "Australia/Sydney",
    "aest": "UTC+10",
    "awst": "UTC+8",
    "ces?t": "CET",
    "ees?t": "EET",
    "utc|gmt": "UTC",
}
"""The first pattern that fits counts, so GMT/BST is London's time."""
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_FIXED_OFFSET = re.compile(r"(?:utc|gmt) ?[-+](?:1[0-4]|0?\d)(?::[0-5]\d)?(?![\d.])")


def zone_in_name(column_name: str) -> str | None:
    """The time zone that a column's name states, as in Time (AEST) or TimestampUTC."""
    words = _CAMEL_CASE_BREAK.sub(" ", column_name).lower()
    if offset := _FIXED_OFFSET.search(words):
        return offset[0]
    for abbreviation, zone in _ZONE_BY_ABBREVIATION.items():
        if re.search(rf"(?<![a-z])({abbreviation})(?![a-z]| ?[-+] ?\d)", words):
            return zone
    return None


def offsets_at(utc: Ints, zone: tzinfo) -> Ints:
    """The zone's offset at each of these times."""
    return as_minutes(as_datetimes(utc).tz_localize("UTC").tz_convert(zone).tz_localize(None)) - utc


def to_utc(local: Ints, zone: tzinfo, are_ends: bool) -> Floats:
    """Local times in UTC, with NaN for any in the hour that the clocks skip.

    In the hour that the clocks repeat, the earlier rows are taken as summer time. `are_ends` says whether the times
    mark the ends of intervals.
    """
    is_newest_first = len(local) > 1 and np.mean(np.diff(local) < 0) > 0.5
    is_summer_time = ~pd.Index(local).duplicated(keep="last" if is_newest_first else "first")

    def with_earlier_offset(minutes_before: int) -> Floats:
        zoned = as_datetimes(local - minutes_before).tz_localize(zone, ambiguous=is_summer_time, nonexistent="NaT")
        return np.where(zoned.isna(), np.nan, as_minutes(zoned.tz_convert(None))) + minutes_before

    utc = with_earlier_offset(0)
    if are_ends:
        # An interval that ends as the clocks change may be stamped on either side of the change, so both are tried.
        alternative = with_earlier_offset(1)
        months = local.astype("datetime64[m]").astype("datetime64[M]")
        for month in np.unique(months[utc != alternative]):
            in_month = months == month
            utc[in_month] = min(utc[in_month], alternative[in_month], key=_count_repeated_or_missing)
    return utc


def _count_repeated_or_missing(times: Floats) -> int:
    return len(times) - len(np.unique(times[~np.isnan(times)]))


def midnights_in_utc(local_midnights: Ints, zone: tzinfo) -> Ints:
    """The time in UTC at which each of these local days starts."""
    days, day_of_row = np.unique(local_midnights, return_inverse=True)
    is_summer_time = np.ones(len(days), dtype=bool)
    zoned = as_datetimes(days).tz_localize(zone, ambiguous=is_summer_time, nonexistent="shift_forward")
    return as_minutes(zoned.tz_convert(None))[day_of_row]


def may_change_clocks(local: Ints) -> Flags:
    """Marks the times at which some country may change its clocks: early on a Sunday, in spring or autumn."""
    times = as_datetimes(local)
    is_early_on_sunday = (times.day_of_week == calendar.SUNDAY) & (times.hour <= _LAST_HOUR_OF_CLOCK_CHANGES)
    return np.asarray(is_early_on_sunday & times.month.isin(_MONTHS_OF_CLOCK_CHANGES))


def first_clock_change(local: Ints, is_suspect: Flags) -> int | None:
    """The position of the first suspect time at which the clocks may change, if there is one."""
    is_likely = may_change_clocks(local[is_suspect])
    return int(np.flatnonzero(is_suspect)[np.argmax(is_likely)]) if is_likely.any() else None
