"""Moves times between a local clock and UTC. All are minutes since 1970."""

import re
from datetime import tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.common.arrays import Floats, Ints

_ROUNDING_MINUTES = 1
_ABBREVIATIONS = {
    "bst": "Europe/London",
    "aedt": "Australia/Sydney",
    "aest": "UTC+10",
    "awst": "UTC+8",
    "ces?t": "CET",
    "ees?t": "EET",
    "utc|gmt": "UTC",
}
"""The first that fits counts, so GMT/BST is London's clock."""


def named_in(header: str) -> str | None:
    """The zone that a column's name states, as in Time (AEST) or TimestampUTC."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", header).lower()
    if offset := re.search(r"(?:utc|gmt) ?[-+](?:1[0-4]|0?\d)(?::[0-5]\d)?(?![\d.])", words):
        return offset[0]
    patterns = {rf"(?<![a-z])({short})(?![a-z]| ?[-+] ?\d)": zone for short, zone in _ABBREVIATIONS.items()}
    return next((zone for pattern, zone in patterns.items() if re.search(pattern, words)), None)


def shown(minutes: float | np.integer) -> str:
    return str(np.datetime64(int(minutes), "m")).replace("T", " ")


def _index(minutes: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(minutes.astype("datetime64[m]"))


def _minutes(index: pd.DatetimeIndex) -> Floats:
    return np.where(index.isna(), np.nan, index.to_numpy("datetime64[m]").astype(np.int64))


def offsets_at(utc: Ints, zone: tzinfo) -> Ints:
    return _minutes(_index(utc).tz_localize("UTC").tz_convert(zone).tz_localize(None)).astype(np.int64) - utc


def to_utc(local: Ints, zone: tzinfo, are_ends: bool) -> Floats:
    """NaN in the hour that the clocks skip. Of the hour that they repeat, the earlier rows are taken as summer time."""
    order = slice(None, None, -1) if np.mean(np.diff(local) < 0 if len(local) > 1 else 0) > 0.5 else slice(None)
    is_first = ~pd.Index(local[order]).duplicated()[order]

    def convert(back: int) -> Floats:
        aware = _index(local - back).tz_localize(zone, ambiguous=is_first, nonexistent="NaT")
        return _minutes(aware.tz_convert(None)) + back

    times = convert(0)
    if are_ends:
        # An interval that ends as the clocks change may be stamped on either side of the change.
        other, months = convert(_ROUNDING_MINUTES), local.astype("datetime64[m]").astype("datetime64[M]")
        for month in np.unique(months[times != other]):
            near = months == month
            times[near] = min(times[near], other[near], key=lambda utc: len(utc) - len(np.unique(utc[~np.isnan(utc)])))
    return times


def midnights(local: Ints, zone: tzinfo) -> Ints:
    """The time in UTC at which each of these days starts."""
    days, places = np.unique(local, return_inverse=True)
    aware = _index(days).tz_localize(zone, ambiguous=np.ones(len(days), dtype=bool), nonexistent="shift_forward")
    return _minutes(aware.tz_convert(None)).astype(np.int64)[places]


def may_change_clocks(local: Ints) -> NDArray[np.bool_]:
    """Marks the times that are early on a Sunday, in spring or autumn."""
    times = _index(local)
    return np.asarray((times.day_of_week == 6) & (times.hour <= 3) & times.month.isin([3, 4, 9, 10, 11]))


def clock_change(local: Ints, is_break: NDArray[np.bool_]) -> int | None:
    """The first of these breaks that falls where clocks change."""
    likely = may_change_clocks(local[is_break])
    return int(np.flatnonzero(is_break)[np.argmax(likely)]) if likely.any() else None
