"""When each row of a table is: its zone, and whether its time marks a start or an end."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property

import numpy as np

from abm.common.arrays import Floats, Ints
from abm.common.errors import InputError
from abm.series.source import Source, zone_named
from abm.series.tables.publishers import Convention, european_zone, half_hours
from abm.series.tables.table import Table
from abm.series.times import time_zones as zones
from abm.series.times.clock_times import timing_of
from abm.series.times.dates import DAY
from abm.series.times.time_column import Timing

ZONE_NEEDED = "The clocks probably change then. Give the file's zone, as in `timezone: Europe/London`."


@dataclass(frozen=True, eq=False)
class Schedule:
    """A row for each interval. Where a table has a row a day, `row` repeats."""

    table: Table
    source: Source
    convention: Convention
    timing: Timing
    row: Ints
    default_zone: str | None
    notes: tuple[str, ...]

    @property
    def are_ends(self) -> bool:
        if self.timing.step_minutes and self.source.stamps == "end":
            raise InputError(f"{self.table.name} has numbered half hours, which are whole intervals. Remove `stamps`.")
        return (self.source.stamps or self.timing.marks or self.convention.stamps) == "end"

    @property
    def _has_offsets(self) -> bool:
        written = ~np.isnan(self.timing.stamps.offset)
        if written.any() and not written.all():
            at = np.argmax(written != written[0])
            raise self.table.fault(self.row[at], "some times have a UTC offset and some do not. Give all or none one.")
        return bool(written.all())

    @property
    def _stated_zone(self) -> str | None:
        convention, timing = self.convention, self.timing
        if convention.zone and convention.time_column in (None, *timing.columns):
            return convention.zone
        is_local = "local" in self.table.header[timing.columns[0]].lower() and _zone_or_none(convention.local_zone)
        return timing.zone or european_zone(timing.stamps.named_zone) or (convention.local_zone if is_local else None)

    @property
    def zone_name(self) -> str | None:
        return self.source.timezone or self._stated_zone or self.default_zone

    @cached_property
    def zone_doubts(self) -> list[str]:
        given, stated = self.source.timezone, self._stated_zone
        if not given or not stated or self._has_offsets:
            return []
        ours, theirs = (zones.offsets_at(self.timing.stamps.minutes, zone_named(one)) for one in (given, stated))
        doubt = (
            f"Its times are read as {given}, though the file has them in {stated}. Remove `timezone` if it is right."
        )
        return [doubt] * bool(np.any(ours != theirs))

    @property
    def description(self) -> str:
        if not self._has_offsets:
            return self.zone_name or "not stated"
        if self.timing.step_minutes:
            return "Europe/London"
        offsets = [int(one) for one in np.unique(self.timing.stamps.offset)[:4]]
        return " and ".join(
            f"UTC{'-' if one < 0 else '+'}{abs(one) // 60:02}:{abs(one) % 60:02}" if one else "UTC" for one in offsets
        )

    @cached_property
    def in_utc(self) -> tuple[Floats, Ints | None]:
        """The times, and how far the local clock is ahead. With no zone, the times as they are."""
        stamps = self.timing.stamps
        if self._has_offsets:
            times, local = stamps.minutes - stamps.offset, self.source.timezone or self.convention.local_zone
        elif self.zone_name is None:
            return self._with_no_zone(), None
        else:
            to_utc = self.timing.numbering.to_utc if self.timing.numbering else zones.to_utc
            times = to_utc(stamps.minutes, zone_named(self.zone_name), self.are_ends)
            local = None if self.source.timezone else self.convention.local_zone
        known = np.where(np.isnan(times), stamps.minutes, times).astype(np.int64)
        zone = _zone_or_none(local)
        if not zone and self.timing.numbering and self.zone_name and not self._has_offsets:
            # Hours that count on from midnight do not show the clock.
            return times, zones.offsets_at(known - self.are_ends, zone_named(self.zone_name))
        return times, zones.offsets_at(known, zone) if zone else stamps.minutes - known

    def _with_no_zone(self) -> Floats:
        numbering = self.timing.numbering
        if numbering and (odd := numbering.needs_zone).any():
            raise self.table.fault(self.row[np.argmax(odd)], f"this day does not have 24 hours. {ZONE_NEEDED}")
        return self.timing.stamps.minutes.astype(float)

    def refuse_unclear_marks(self, kept: Ints, step: Ints) -> None:
        """Whole days from 00:30 to 00:00 look like the ends of intervals, but only the user knows."""
        written = self.timing.stamps.minutes[kept[[0, -1]]]
        is_told = self.source.stamps or self.timing.marks or self.convention.stamps
        is_ours = self.table.header == ["time", "value"] and self.description == "UTC"
        if not is_told and not is_ours and list(written % DAY) == [step[0], 0]:
            raise InputError(
                f"{self.table.name} runs from {zones.shown(written[0])} to {zones.shown(written[1])}, so its times "
                "may mark the end of each interval. Say which, with `stamps: end` or `stamps: start`."
            )


def _zone_or_none(name: str | None) -> tzinfo | None:
    try:
        return zone_named(name) if name else None
    except ValueError:
        return None


def schedule_of(table: Table, source: Source, convention: Convention, default_zone: str | None) -> Schedule | None:
    """None if the rows have no times."""
    notes: list[str] = []
    timing, row = timing_of(table, source, convention, source.timezone or default_zone, notes), np.arange(len(table))
    if timing is None:
        for key in ("timezone", "stamps", "dates"):
            if getattr(source, key) is not None:
                raise InputError(
                    f"{table.name} has no times, so `{key}` does not apply. Remove it, or give `time_column`."
                )
        return None
    if convention.doubt_of_stamps and not (source.stamps or timing.marks):
        notes.append(convention.doubt_of_stamps)
    if wide := half_hours(table):
        row, minutes = np.repeat(row, len(wide)), (timing.stamps.minutes[:, None] + np.arange(0, DAY, 30)).ravel()
        stamps = replace(timing.stamps, minutes=minutes, offset=timing.stamps.offset[row])
        timing = replace(timing, stamps=stamps, marks="start", step_minutes=30)
    return Schedule(table, source, convention, timing, row, default_zone, tuple(notes))
