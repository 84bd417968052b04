"""Brings series from different files onto one run of hours."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from abm.common.arrays import HOURS_PER_YEAR, Ints, is_whole_years, runs
from abm.common.errors import InputError
from abm.series.clock import Clock
from abm.series.reading import Reading
from abm.series.resampling import Gap, Hours, filled
from abm.series.source import zone_named
from abm.series.times import time_zones as zones
from abm.series.times.dates import DAY

Key = TypeVar("Key")
_SHARED_SHARE = 0.9
"""Series that share less than a year must share this much of each, unless the user names the period."""
_SLACK_HOURS = 48


@dataclass(frozen=True)
class Period:
    start: date | None = None
    end: date | None = None
    """The last day."""
    by_calendar: bool = False
    timezone: str | None = None
    likely_zone: str | None = None
    """It stands in for `timezone` if every file is in UTC."""


@dataclass(frozen=True, eq=False)
class Aligned(Generic[Key]):
    readings: dict[Key, Reading]
    timeline: Hours
    clock: Clock | None
    notes: list[str] = field(default_factory=list)
    clock_doubt: str = ""
    """It matters only to series that follow the local clock."""


def align(readings: Mapping[Key, Reading], period: Period) -> Aligned[Key]:
    """Gaps are judged afterwards, as one outside the shared hours does no harm."""
    found, notes = dict(readings), list[str]()
    if period.by_calendar:
        found = {key: _given_a_year(one) for key, one in found.items()}
    dated = {key: one for key, one in found.items() if one.hours.is_dated}
    if not dated:
        if period.start or period.end:
            raise InputError("record.start and record.end need dates, and no file has any. Remove them.")
        first = next(iter(found.values()))
        _refuse_other_lengths(found, first.name, first.hours)
        return Aligned(found, first.hours, None)

    _refuse_mixed_zones([one for key, one in dated.items() if readings[key].hours.is_dated])
    longest = dated[max(dated, key=lambda key: (readings[key].hours.is_dated, len(dated[key].hours.values)))]
    dated = {key: _in_phase(one, longest.hours.start) for key, one in dated.items()}
    guide = next((one.hours for one in dated.values() if _is_local(one)), longest.hours)
    is_utc = not period.timezone and guide.offset is not None and not guide.offset.any()
    period = replace(period, timezone=period.likely_zone) if is_utc else period
    start, end = _period_minutes(period, guide)
    if period.by_calendar:
        start, end = _shared([longest], start, end, is_told=True)
        # A year that was given no times is on the local clock, which is ahead by its winter offset.
        ahead = 0 if guide.offset is None else int(_local_offsets(guide, period.timezone).min()) // 60 * 60
        for key, one in dated.items():
            if not readings[key].hours.is_dated:
                one = replace(one, hours=replace(one.hours, start=one.hours.start - ahead))
            dated[key] = _by_calendar(one, start, end)
    else:
        start, end = _shared(list(dated.values()), start, end, is_told=bool(period.start or period.end))
        if not (period.start or period.end):
            notes += _left_out(list(dated.values()), start, end)
        dated = {key: one.between(start, end) for key, one in dated.items()}
    timeline = longest.hours.between(start, end)
    _refuse_other_lengths({key: one for key, one in found.items() if key not in dated}, longest.name, timeline)
    clock, doubt = _local_clock(timeline, list(dated.values()), period.timezone)
    if is_utc:
        doubt = (
            f"Every file is in UTC, so months and hours of the day are taken to follow {period.timezone or 'UTC'}. "
            "If the place keeps another clock, set record.timezone."
        )
    if (local_start := zones.shown(clock.minutes[0]))[5:] != "01-01 00:00":
        first_hour = f"Its first value is taken to be for {local_start}, local time, when the other series start."
        found = {key: replace(one, notes=(*one.notes, first_hour)) for key, one in found.items()}
    return Aligned(found | dated, timeline, clock, notes, doubt)


def _is_local(reading: Reading) -> bool:
    return reading.hours.offset is not None and bool(reading.hours.offset.any())


def _local_offsets(hours: Hours, timezone: str | None) -> Ints:
    return zones.offsets_at(hours.starts, zone_named(timezone)) if timezone else np.asarray(hours.offset)


def _refuse_other_lengths(readings: Mapping[Key, Reading], name: str, timeline: Hours) -> None:
    for one in readings.values():
        if len(one.hours.values) != len(timeline.values):
            calendar = " For a whole year from 1 January, set record.match to calendar." * is_whole_years(
                len(one.hours.values)
            )
            raise InputError(
                f"{one.name} has {len(one.hours.values):,} hours, but {name} has {len(timeline.values):,}. "
                f"A series with no times must be as long as the others: cut it, or add a column of times.{calendar}"
            )


def _refuse_mixed_zones(readings: list[Reading]) -> None:
    by_kind = {one.hours.offset is None: one for one in reversed(readings)}
    if len(by_kind) == 2:
        raise InputError(
            f"{by_kind[True].name} does not say which zone its times are in, so it cannot be lined up with "
            f"{by_kind[False].name}. Give it a `timezone`, or set record.timezone for all such files."
        )


def _in_phase(reading: Reading, start: int) -> Reading:
    hours, ahead = reading.hours, (start - reading.hours.start) % 60
    if not ahead:
        return reading
    if len(hours.values) < 2:
        raise InputError(
            f"{reading.name} has one hour, and it starts at another minute than those of the other series."
        )
    values = hours.values[:-1] * (1 - ahead / 60) + hours.values[1:] * ahead / 60
    moved = replace(
        hours, start=hours.start + ahead, values=values, offset=None if hours.offset is None else hours.offset[:-1]
    )
    note = f"Its hours start {ahead} minutes before the record's, so each value is a weighted mean of two."
    return replace(reading, hours=moved, notes=(*reading.notes, note))


def _period_minutes(period: Period, hours: Hours) -> tuple[int | None, int | None]:
    """Midnights on the local clock, moved up to the start of an hour."""

    def midnight(day: date | None, days_later: int) -> int | None:
        if day is None:
            return None
        local = int(np.datetime64(day, "m").astype(np.int64)) + DAY * days_later
        offset = (
            0 if hours.offset is None else hours.offset[np.clip((local - hours.start) // 60, 0, len(hours.values) - 1)]
        )
        if period.timezone and hours.offset is not None:
            offset = zones.offsets_at(np.array([local]), zone_named(period.timezone))[0]
        return local - int(offset) + (hours.start - local + int(offset)) % 60

    return midnight(period.start, 0), midnight(period.end, 1)


def _shared(readings: list[Reading], start: int | None, end: int | None, is_told: bool) -> tuple[int, int]:
    latest, earliest = max(readings, key=lambda one: one.hours.start), min(readings, key=lambda one: one.hours.end)
    for one, short_by in (
        (latest, latest.hours.start - (start or latest.hours.start)),
        (earliest, (end or earliest.hours.end) - earliest.hours.end),
    ):
        if short_by > 60 * 24:
            raise InputError(
                f"{one.name} runs only from {one.hours.span}. Bring record.start and record.end within that."
            )
    start = latest.hours.start if start is None else max(start, latest.hours.start)
    end = earliest.hours.end if end is None else min(end, earliest.hours.end)
    longest = max(readings, key=lambda one: len(one.hours.values))
    shared = (end - start) / 60
    if shared > 0 and (
        is_told or shared >= min(_SHARED_SHARE * len(longest.hours.values), HOURS_PER_YEAR - _SLACK_HOURS)
    ):
        return start, end
    if is_told and earliest.hours.end > latest.hours.start:
        raise InputError(
            f"record.start and record.end leave no hours of {longest.name}, which runs from {longest.hours.span}."
        )
    one, other = (earliest, latest) if earliest is not latest else (longest, latest)
    cut = f", or set record.start and record.end to use only the {shared:,.0f} hours that they share" * (
        shared > _SLACK_HOURS
    )
    raise InputError(
        f"{one.name} runs from {one.hours.span}, but {other.name} from {other.hours.span}. Take them from the same "
        f"dates{cut}. To pair different years by day and hour, set record.match to calendar."
    )


def _left_out(readings: list[Reading], start: int, end: int) -> list[str]:
    longest = max(readings, key=lambda one: len(one.hours.values))
    hours = len(longest.hours.values) - (end - start) // 60
    span = longest.hours.between(start, end).span
    return [
        f"The series are cut to the hours that all have, {span}. That leaves out {hours:,} of {longest.name}."
    ] * bool(hours)


def _given_a_year(reading: Reading) -> Reading:
    """A year with no times is taken to start on 1 January."""
    year = {HOURS_PER_YEAR: "2001", HOURS_PER_YEAR + 24: "2004"}.get(len(reading.hours.values))
    if reading.hours.is_dated or year is None:
        return reading
    reading.refuse_breaks()
    start = int(np.datetime64(year, "m").astype(np.int64))
    notes = (*reading.warnings, "It is taken to start at midnight on 1 January, on the record's clock.")
    return replace(
        reading, hours=replace(reading.hours, start=start, is_dated=True, gaps=()), notes=notes, is_moved=True
    )


def _by_calendar(reading: Reading, start: int, end: int) -> Reading:
    """Each hour takes the value of the same day and hour. The series' own years are used in turn."""
    hours = reading.hours
    if hours.start <= start and end <= hours.end:
        return reading.between(start, end)
    reading.refuse_breaks()
    wanted = np.arange(start, end, 60)
    position = (_same_dates(wanted, hours) - hours.start) // 60
    has = (position >= 0) & (position < len(hours.values))
    position = np.clip(position, 0, len(hours.values) - 1)
    values = np.where(has, hours.values[position], np.nan)
    starts, ends = runs(~has)
    if not has.any() or np.any(ends - starts > reading.fill_hours):
        missing = pd.Timestamp(zones.shown(wanted[starts[np.argmax(ends - starts)]]))
        raise InputError(
            f"{reading.name} runs from {hours.span}, so it has no {missing.day} {missing:%B} to match. "
            "Give it a whole year."
        )
    gaps = tuple(Gap(int(wanted[a]), int(wanted[b - 1]) + 60, True) for a, b in zip(starts, ends, strict=True))
    note = (
        f"It runs from {hours.span}, and is matched to other years by day and hour. So it shares neither weather nor "
        "weekdays with the other series, and 28 February may stand in for the 29th."
    )
    offset = None if hours.offset is None else hours.offset[position]
    moved = replace(hours, start=start, values=filled(values, starts, ends), offset=offset, gaps=gaps)
    return replace(reading, hours=moved, notes=(*reading.warnings, note), is_moved=True)


def _same_dates(wanted: Ints, hours: Hours) -> Ints:
    times = pd.DatetimeIndex(wanted.astype("datetime64[m]"))

    def in_year(year: Ints | int) -> Ints:
        month = (12 * (year - 1970) + times.month.to_numpy() - 1).astype("datetime64[M]")
        first, after = (
            (month + np.timedelta64(ahead, "M")).astype("datetime64[m]").astype(np.int64) for ahead in (0, 1)
        )
        return np.asarray(np.minimum(first + DAY * (times.day.to_numpy() - 1), after - DAY) + wanted % DAY)

    year = pd.Timestamp(zones.shown(hours.start)).year
    first_year = year + (in_year(year) < hours.start)
    years = max(1, (len(hours.values) + _SLACK_HOURS) // HOURS_PER_YEAR)
    return in_year(first_year + (times.year.to_numpy() - first_year) % years)


def _local_clock(timeline: Hours, readings: list[Reading], timezone: str | None) -> tuple[Clock, str]:
    """A file in UTC may be from anywhere, so a file with a clock of its own has the say."""
    local = [one for one in readings if _is_local(one)]
    # Clocks change on other dates in other years.
    local = [one for one in local if not one.is_moved] or local[:1]
    offset, doubt = np.zeros(len(timeline.values), dtype=np.int64), ""
    if timezone and timeline.offset is not None:
        offset = zones.offsets_at(timeline.starts, zone_named(timezone))
    elif local and local[0].hours.offset is not None:
        offset = local[0].hours.offset
        if other := next((one for one in local if not np.array_equal(np.asarray(one.hours.offset), offset)), None):
            doubt = (
                f"Months and hours of the day follow the clock of {local[0].name}, not that of {other.name}. "
                "Set record.timezone to choose."
            )
    return Clock(timeline.starts + offset), doubt
