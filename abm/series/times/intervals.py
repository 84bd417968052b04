"""Settles a table's time zone, and whether its times mark the starts or the ends of intervals."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property

import numpy as np

from abm.common.arrays import Floats, Ints
from abm.common.errors import InputError
from abm.series.source import Source, zone_named
from abm.series.tables.publishers import Convention, european_zone, half_hour_columns
from abm.series.tables.table import Table
from abm.series.times import time_zones
from abm.series.times.column_choice import find_time_columns
from abm.series.times.minutes import DAY, HOUR, as_text
from abm.series.times.numbered_periods import SETTLEMENT_ZONE
from abm.series.times.time_columns import TimeColumns

_HALF_HOUR = 30
_MOST_OFFSETS_LISTED = 4
_CLEAN_HEADER = ["time", "value"]
"""The header that `gridentry series` writes, with times that are starts in UTC."""


@dataclass(frozen=True, eq=False)
class Intervals:
    """The time of each interval that a table has a value for, in the order of the file."""

    table: Table
    source: Source
    convention: Convention
    written: TimeColumns
    """The times as the file writes them."""
    row: Ints
    """The table's row for each interval. Where a table has a row a day, each row comes 48 times."""
    default_zone: str | None
    """The scenario's time zone, for a file that has none of its own."""
    notes: tuple[str, ...]

    @property
    def are_ends(self) -> bool:
        """Whether the times mark the ends of intervals. Unless something says so, they mark the starts."""
        if self.written.step_minutes and self.source.stamps == "end":
            raise InputError(f"{self.table.name} has numbered half hours, which are whole intervals. Remove `stamps`.")
        return self._stated_marks == "end"

    @property
    def _stated_marks(self) -> str | None:
        return self.source.stamps or self.written.marks or self.convention.stamps

    @property
    def zone_name(self) -> str | None:
        """The zone of times that have no offset: the one given for the series, else the file's, else the scenario's."""
        return self.source.timezone or self._zone_of_file or self.default_zone

    @property
    def _zone_of_file(self) -> str | None:
        convention, written = self.convention, self.written
        if convention.zone and convention.time_column in (None, *written.columns):
            return convention.zone
        if stated := written.zone or european_zone(written.stamps.zone_in_brackets):
            return stated
        is_local = "local" in self.table.header[written.columns[0]].lower()
        return convention.local_zone if is_local and _zone_or_none(convention.local_zone) else None

    @property
    def _has_offsets(self) -> bool:
        has_offset = ~np.isnan(self.written.stamps.offset)
        if has_offset.any() and not has_offset.all():
            row = self.row[np.argmax(has_offset != has_offset[0])]
            raise self.table.error_at(row, "some times have a UTC offset and some do not. Give all or none one.")
        return bool(has_offset.all())

    @cached_property
    def zone_warnings(self) -> list[str]:
        """A warning if the user's time zone overrides a different one that the file states."""
        given, stated = self.source.timezone, self._zone_of_file
        if not given or not stated or self._has_offsets:
            return []
        minutes = self.written.stamps.minutes
        given_offsets, stated_offsets = (time_zones.offsets_at(minutes, zone_named(name)) for name in (given, stated))
        if np.array_equal(given_offsets, stated_offsets):
            return []
        return [
            f"Its times are read as {given}, though the file has them in {stated}. Remove `timezone` if it is right."
        ]

    @property
    def zone_in_words(self) -> str:
        """The time zone or the offsets that the times were read with, for the user."""
        if not self._has_offsets:
            return self.zone_name or "not stated"
        if self.written.step_minutes:
            return SETTLEMENT_ZONE
        offsets = np.unique(self.written.stamps.offset)[:_MOST_OFFSETS_LISTED]
        return " and ".join(_offset_in_words(int(offset)) for offset in offsets)

    @cached_property
    def times(self) -> Floats:
        """Each time in UTC, or NaN if its zone has no such time. With no zone, the times stay as written."""
        stamps, periods = self.written.stamps, self.written.periods
        if self._has_offsets:
            return stamps.minutes - stamps.offset
        if self.zone_name is not None:
            to_utc = periods.to_utc if periods else time_zones.to_utc
            return to_utc(stamps.minutes, zone_named(self.zone_name), self.are_ends)
        if periods and periods.needs_zone.any():
            row = self.row[np.argmax(periods.needs_zone)]
            raise self.table.error_at(row, f"this day does not have 24 hours. {time_zones.ZONE_NEEDED}")
        return stamps.minutes.astype(float)

    @cached_property
    def offsets(self) -> Ints | None:
        """The minutes by which the place's own clock is ahead of UTC at each time, or None if there is no zone."""
        if self._has_offsets:
            place_zone = self.source.timezone or self.convention.local_zone
        elif self.zone_name is None:
            return None
        else:
            place_zone = None if self.source.timezone else self.convention.local_zone
        as_written = self.written.stamps.minutes
        utc = np.where(np.isnan(self.times), as_written, self.times).astype(np.int64)
        if zone := _zone_or_none(place_zone):
            return time_zones.offsets_at(utc, zone)
        if self.written.periods and self.zone_name and not self._has_offsets:
            # Hours that count on from midnight do not show the clock, so the zone is asked for a time within each.
            return time_zones.offsets_at(utc - 1 if self.are_ends else utc, zone_named(self.zone_name))
        return as_written - utc

    def refuse_possible_ends(self, kept: Ints, lengths: Ints) -> None:
        """Refuses whole days from 00:30 to 00:00 or the like, which look like ends, unless something says which."""
        first, last = self.written.stamps.minutes[kept[[0, -1]]]
        is_clean_file = self.table.header == _CLEAN_HEADER and self.zone_in_words == "UTC"
        if not self._stated_marks and not is_clean_file and first % DAY == lengths[0] and last % DAY == 0:
            raise InputError(
                f"{self.table.name} runs from {as_text(first)} to {as_text(last)}, so its times "
                "may mark the end of each interval. Say which, with `stamps: end` or `stamps: start`."
            )


def find_intervals(table: Table, source: Source, convention: Convention, default_zone: str | None) -> Intervals | None:
    """Reads a table's times. The result is None if it has none."""
    notes: list[str] = []
    written = find_time_columns(table, source, convention, source.timezone or default_zone, notes)
    if written is None:
        for key in ("timezone", "stamps", "dates"):
            if getattr(source, key) is not None:
                raise InputError(
                    f"{table.name} has no times, so `{key}` does not apply. Remove it, or give `time_column`."
                )
        return None
    if convention.stamps_warning and not (source.stamps or written.marks):
        notes.append(convention.stamps_warning)
    row = np.arange(len(table))
    if half_hours := half_hour_columns(table):
        row = np.repeat(row, len(half_hours))
        starts = (written.stamps.minutes[:, None] + np.arange(0, DAY, _HALF_HOUR)).ravel()
        stamps = replace(written.stamps, minutes=starts, offset=written.stamps.offset[row])
        written = replace(written, stamps=stamps, marks="start", step_minutes=_HALF_HOUR)
    return Intervals(table, source, convention, written, row, default_zone, tuple(notes))


def _zone_or_none(name: str | None) -> tzinfo | None:
    try:
        return zone_named(name) if name else None
    except ValueError:
        return None


def _offset_in_words(offset: int) -> str:
    if offset == 0:
        return "UTC"
    hours, minutes = divmod(abs(offset), HOUR)
    return f"UTC{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}"
