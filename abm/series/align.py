"""Brings series from different files onto the same hours. Times are minutes since 1970."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Generic, TypeVar

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, is_whole_years
from abm.common.errors import InputError
from abm.series.calendar_match import YEAR_TOLERANCE_HOURS, dated_from_january, match_by_calendar
from abm.series.clock import Clock
from abm.series.reading import Reading
from abm.series.resampling import Hours
from abm.series.source import zone_named
from abm.series.times.minutes import DAY, HOUR, as_text
from abm.series.times.time_zones import offsets_at

Key = TypeVar("Key")
_LEAST_OVERLAP_SHARE = 0.9
"""Series that overlap by less than a year must do so for this share of the longest, unless the user names a period."""
_LEAST_USEFUL_OVERLAP_HOURS = 48


@dataclass(frozen=True)
class Period:
    """The days that the user wants in the record, and how the series are to be matched to them."""

    start: date | None = None
    end: date | None = None
    """The last day, which is included."""
    by_calendar: bool = False
    """Whether series from different years are paired by day and hour."""
    timezone: str | None = None
    """The time zone of the place, in which its days and months are counted."""
    likely_zone: str | None = None
    """The time zone that stands in for `timezone` if every file is in UTC."""


@dataclass(frozen=True, eq=False)
class Aligned(Generic[Key]):
    """Series that all have the same hours."""

    readings: dict[Key, Reading]
    timeline: Hours
    """The shared hours, with the values of one of the series."""
    clock: Clock | None
    """The local time of each hour, or None if no file has times."""
    notes: list[str] = field(default_factory=list)
    clock_warning: str = ""
    """A warning that the local time was guessed. It matters only if something depends on the month or the hour."""


def align(readings: Mapping[Key, Reading], period: Period) -> Aligned[Key]:
    """Cuts series to the hours that they share. The caller judges gaps, as one outside those hours does no harm."""
    has_own_dates = {key: reading.hours.is_dated for key, reading in readings.items()}
    if period.by_calendar:
        readings = {key: dated_from_january(reading) for key, reading in readings.items()}
    dated = {key: reading for key, reading in readings.items() if reading.hours.is_dated}
    undated = {key: reading for key, reading in readings.items() if key not in dated}
    if not dated:
        return _align_undated(undated, period)

    _refuse_mixed_zones([reading for key, reading in dated.items() if has_own_dates[key]])
    longest = dated[max(dated, key=lambda key: (has_own_dates[key], len(dated[key].hours.values)))]
    dated = {key: _on_same_minute(reading, longest.hours.start) for key, reading in dated.items()}
    local_hours = next((reading.hours for reading in dated.values() if _is_local(reading)), longest.hours)
    is_zone_guessed = not period.timezone and local_hours.offset is not None and not local_hours.offset.any()
    timezone = period.likely_zone if is_zone_guessed else period.timezone
    wanted_start = None if period.start is None else _midnight(period.start, local_hours, timezone)
    wanted_end = None if period.end is None else _midnight(period.end, local_hours, timezone, days_later=1)

    notes = []
    if period.by_calendar:
        start, end = _overlap([longest], wanted_start, wanted_end, may_be_short=True)
        # A year that had no times starts at local midnight, which is ahead of UTC by the winter's offset.
        winter_offset = _winter_offset(local_hours, timezone)
        for key, reading in dated.items():
            if not has_own_dates[key]:
                reading = replace(reading, hours=replace(reading.hours, start=reading.hours.start - winter_offset))
            dated[key] = match_by_calendar(reading, start, end)
    else:
        is_period_given = bool(period.start or period.end)
        start, end = _overlap(list(dated.values()), wanted_start, wanted_end, may_be_short=is_period_given)
        if not is_period_given:
            notes = _notes_of_cut(list(dated.values()), start, end)
        dated = {key: reading.between(start, end) for key, reading in dated.items()}
    timeline = longest.hours.between(start, end)
    _refuse_other_lengths(undated, longest.name, timeline)

    clock, clock_warning = _local_clock(timeline, list(dated.values()), timezone)
    if is_zone_guessed:
        clock_warning = (
            f"Every file is in UTC, so months and hours of the day are taken to follow {timezone or 'UTC'}. "
            "If the place keeps another clock, set record.timezone."
        )
    undated = {key: _with_note_of_start(reading, clock) for key, reading in undated.items()}
    in_given_order = {key: dated[key] if key in dated else undated[key] for key in readings}
    return Aligned(in_given_order, timeline, clock, notes, clock_warning)


def _align_undated(readings: dict[Key, Reading], period: Period) -> Aligned[Key]:
    if period.start or period.end:
        raise InputError("record.start and record.end need dates, and no file has any. Remove them.")
    first = next(iter(readings.values()))
    _refuse_other_lengths(readings, first.name, first.hours)
    return Aligned(readings, first.hours, clock=None)


def _is_local(reading: Reading) -> bool:
    """Whether a series shows a local time that differs from UTC."""
    return reading.hours.offset is not None and bool(reading.hours.offset.any())


def _longest(readings: list[Reading]) -> Reading:
    return max(readings, key=lambda reading: len(reading.hours.values))


def _winter_offset(hours: Hours, timezone: str | None) -> int:
    """The least offset from UTC over these hours, in minutes, rounded down to a whole hour."""
    if hours.offset is None:
        return 0
    offsets = offsets_at(hours.starts, zone_named(timezone)) if timezone else hours.offset
    return int(offsets.min()) // HOUR * HOUR


def _refuse_other_lengths(undated: Mapping[Key, Reading], timeline_name: str, timeline: Hours) -> None:
    for reading in undated.values():
        length = len(reading.hours.values)
        if length != len(timeline.values):
            hint = " For a whole year from 1 January, set record.match to calendar." if is_whole_years(length) else ""
            raise InputError(
                f"{reading.name} has {length:,} hours, but {timeline_name} has {len(timeline.values):,}. "
                f"A series with no times must be as long as the others: cut it, or add a column of times.{hint}"
            )


def _refuse_mixed_zones(readings: list[Reading]) -> None:
    without_zone = [reading for reading in readings if reading.hours.offset is None]
    with_zone = [reading for reading in readings if reading.hours.offset is not None]
    if without_zone and with_zone:
        raise InputError(
            f"{without_zone[0].name} does not say which zone its times are in, so it cannot be lined up with "
            f"{with_zone[0].name}. Give it a `timezone`, or set record.timezone for all such files."
        )


def _on_same_minute(reading: Reading, start: int) -> Reading:
    """The series with its hours starting at the same minute past the hour as `start`."""
    hours = reading.hours
    minutes_early = (start - hours.start) % HOUR
    if not minutes_early:
        return reading
    if len(hours.values) < 2:
        raise InputError(
            f"{reading.name} has one hour, and it starts at another minute than those of the other series."
        )
    shifted = replace(
        hours,
        start=hours.start + minutes_early,
        values=hours.values[:-1] * (1 - minutes_early / HOUR) + hours.values[1:] * minutes_early / HOUR,
        offset=None if hours.offset is None else hours.offset[:-1],
    )
    note = f"Its hours start {minutes_early} minutes before the record's, so each value is a weighted mean of two."
    return replace(reading, hours=shifted, notes=(*reading.notes, note))


def _midnight(day: date, hours: Hours, timezone: str | None, days_later: int = 0) -> int:
    """The first time, at or after a day's local midnight, that is on the same minute as these hours."""
    local = int(np.datetime64(day, "m").astype(np.int64)) + DAY * days_later
    if hours.offset is None:
        offset = 0
    elif timezone:
        offset = int(offsets_at(np.array([local]), zone_named(timezone))[0])
    else:
        offset = int(hours.offset[np.clip((local - hours.start) // HOUR, 0, len(hours.values) - 1)])
    midnight = local - offset
    return midnight + (hours.start - midnight) % HOUR


def _overlap(readings: list[Reading], start: int | None, end: int | None, may_be_short: bool) -> tuple[int, int]:
    """The start and the end of the hours that all the series have, within any `start` and `end` that are wanted."""
    starts_last = max(readings, key=lambda reading: reading.hours.start)
    ends_first = min(readings, key=lambda reading: reading.hours.end)
    if start and starts_last.hours.start - start > DAY:
        raise _outside_series_error(starts_last)
    if end and end - ends_first.hours.end > DAY:
        raise _outside_series_error(ends_first)
    start = starts_last.hours.start if start is None else max(start, starts_last.hours.start)
    end = ends_first.hours.end if end is None else min(end, ends_first.hours.end)

    longest, shared_hours = _longest(readings), (end - start) / HOUR
    enough_hours = min(_LEAST_OVERLAP_SHARE * len(longest.hours.values), HOURS_PER_YEAR - YEAR_TOLERANCE_HOURS)
    if shared_hours > 0 and (may_be_short or shared_hours >= enough_hours):
        return start, end
    if may_be_short and ends_first.hours.end > starts_last.hours.start:
        raise InputError(
            f"record.start and record.end leave no hours of {longest.name}, which runs from {longest.hours.span}."
        )
    other = longest if ends_first is starts_last else ends_first
    advice = "Take them from the same dates"
    if shared_hours > _LEAST_USEFUL_OVERLAP_HOURS:
        advice += f", or set record.start and record.end to use only the {shared_hours:,.0f} hours that they share"
    raise InputError(
        f"{other.name} runs from {other.hours.span}, but {starts_last.name} from {starts_last.hours.span}. {advice}. "
        "To pair different years by day and hour, set record.match to calendar."
    )


def _outside_series_error(reading: Reading) -> InputError:
    return InputError(
        f"{reading.name} runs only from {reading.hours.span}. Bring record.start and record.end within that."
    )


def _notes_of_cut(readings: list[Reading], start: int, end: int) -> list[str]:
    longest = _longest(readings)
    lost_hours = len(longest.hours.values) - (end - start) // HOUR
    if not lost_hours:
        return []
    span = longest.hours.between(start, end).span
    return [f"The series are cut to the hours that all have, {span}. That leaves out {lost_hours:,} of {longest.name}."]


def _with_note_of_start(undated: Reading, clock: Clock) -> Reading:
    """The series with a note of when it is taken to start, unless that is at the start of a year."""
    start = as_text(clock.minutes[0])
    if start.endswith("-01-01 00:00"):
        return undated
    note = f"Its first value is taken to be for {start}, local time, when the other series start."
    return replace(undated, notes=(*undated.notes, note))


def _local_clock(timeline: Hours, readings: list[Reading], timezone: str | None) -> tuple[Clock, str]:
    """The local time of each hour, and a warning if the files disagree about it.

    The user's time zone decides. Failing that, the first file in local time does, as one in UTC may be from anywhere.
    """
    if timezone and timeline.offset is not None:
        return Clock(timeline.starts + offsets_at(timeline.starts, zone_named(timezone))), ""
    local = [reading for reading in readings if _is_local(reading)]
    if not local:
        return Clock(timeline.starts), ""
    # A series from another year changes its clocks on other dates, so it is a last resort.
    first, *others = [reading for reading in local if not reading.is_moved] or local[:1]
    offset = np.asarray(first.hours.offset)
    clock = Clock(timeline.starts + offset)
    for other in others:
        if not np.array_equal(np.asarray(other.hours.offset), offset):
            return clock, (
                f"Months and hours of the day follow the clock of {first.name}, not that of {other.name}. "
                "Set record.timezone to choose."
            )
    return clock, ""
