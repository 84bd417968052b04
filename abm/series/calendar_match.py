"""Pairs series from different years by day and hour, for a scenario whose record.match is calendar."""

from dataclasses import replace

import numpy as np
import pandas as pd

from abm.common.arrays import HOURS_PER_YEAR, Ints, runs
from abm.common.errors import InputError
from abm.series.reading import Reading
from abm.series.resampling import Gap, Hours, with_gaps_filled
from abm.series.times.minutes import DAY, HOUR, as_datetimes, as_text

YEAR_TOLERANCE_HOURS = 48
"""A series that is short of a year by no more than this counts as a year."""
_YEAR_BY_HOURS = {HOURS_PER_YEAR: "2001", HOURS_PER_YEAR + 24: "2004"}
"""Any ordinary year and any leap year would do."""


def dated_from_january(reading: Reading) -> Reading:
    """Gives dates from 1 January to a series of one year that has no times. Any other series is left as it is."""
    year = _YEAR_BY_HOURS.get(len(reading.hours.values))
    if reading.hours.is_dated or year is None:
        return reading
    reading.refuse_breaks()
    hours = replace(reading.hours, start=int(np.datetime64(year, "m").astype(np.int64)), is_dated=True, gaps=())
    notes = (*reading.warnings, "It is taken to start at midnight on 1 January, on the record's clock.")
    return replace(reading, hours=hours, notes=notes, is_moved=True)


def match_by_calendar(reading: Reading, start: int, end: int) -> Reading:
    """The series from `start` up to `end`, in minutes since 1970, with each value from the same day and hour."""
    hours = reading.hours
    if hours.start <= start and end <= hours.end:
        return reading.between(start, end)
    reading.refuse_breaks()
    wanted = np.arange(start, end, HOUR)
    position = (_in_own_years(wanted, hours) - hours.start) // HOUR
    is_covered = (position >= 0) & (position < len(hours.values))
    position = np.clip(position, 0, len(hours.values) - 1)

    gap_starts, gap_ends = runs(~is_covered)
    if not is_covered.any() or np.any(gap_ends - gap_starts > reading.fill_hours):
        missing = pd.Timestamp(as_text(wanted[gap_starts[np.argmax(gap_ends - gap_starts)]]))
        raise InputError(
            f"{reading.name} runs from {hours.span}, so it has no {missing.day} {missing:%B} to match. "
            "Give it a whole year."
        )
    matched = replace(
        hours,
        start=start,
        values=with_gaps_filled(np.where(is_covered, hours.values[position], np.nan), gap_starts, gap_ends),
        offset=None if hours.offset is None else hours.offset[position],
        gaps=tuple(
            Gap(start + HOUR * int(gap_start), start + HOUR * int(gap_end), is_filled=True)
            for gap_start, gap_end in zip(gap_starts, gap_ends, strict=True)
        ),
    )
    note = (
        f"It runs from {hours.span}, and is matched to other years by day and hour. So it shares neither weather nor "
        "weekdays with the other series, and 28 February may stand in for the 29th."
    )
    return replace(reading, hours=matched, notes=(*reading.warnings, note), is_moved=True)


def _in_own_years(wanted: Ints, hours: Hours) -> Ints:
    """Each wanted time, moved to the same day and hour in one of the series' own years. These are used in turn."""
    times = as_datetimes(wanted)

    def in_year(year: Ints | int) -> Ints:
        month = (12 * (year - 1970) + times.month.to_numpy() - 1).astype("datetime64[M]")
        month_start = month.astype("datetime64[m]").astype(np.int64)
        month_end = (month + np.timedelta64(1, "M")).astype("datetime64[m]").astype(np.int64)
        # This takes 29 February to the 28th, in a year that lacks it.
        midnight = np.minimum(month_start + DAY * (times.day.to_numpy() - 1), month_end - DAY)
        return np.asarray(midnight + wanted % DAY)

    start_year = pd.Timestamp(as_text(hours.start)).year
    first_year_with_day = np.where(in_year(start_year) < hours.start, start_year + 1, start_year)
    year_count = max(1, (len(hours.values) + YEAR_TOLERANCE_HOURS) // HOURS_PER_YEAR)
    return in_year(first_year_with_day + (times.year.to_numpy() - first_year_with_day) % year_count)
