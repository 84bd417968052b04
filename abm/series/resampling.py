"""Joins the rows of one or more files, fills short gaps, and averages to hours.

The rows are first spread over slots: equal spans of time, short enough that each row and each hour has a whole number.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from abm.common import limits
from abm.common.arrays import Floats, Ints, runs
from abm.common.errors import InputError
from abm.series.file_part import FilePart
from abm.series.times.minutes import HOUR, as_text


@dataclass(frozen=True)
class Gap:
    """A span that had no values, in minutes since 1970."""

    start: int
    end: int
    is_filled: bool


@dataclass(frozen=True, eq=False)
class Hours:
    """A value for each of an unbroken run of hours. Times are minutes since 1970: in UTC if `offset` is known."""

    start: int
    values: Floats
    """The mean over each hour, or NaN in a gap that is too long to fill."""
    offset: Ints | None
    """The minutes by which local time is ahead of UTC in each hour."""
    gaps: tuple[Gap, ...]
    is_dated: bool
    """Whether the files have times. If they have none, `start` is 0."""

    @property
    def starts(self) -> Ints:
        """The start of each hour."""
        return self.start + HOUR * np.arange(len(self.values))

    @property
    def end(self) -> int:
        """The end of the last hour."""
        return self.start + HOUR * len(self.values)

    def when(self, minutes: int) -> str:
        """A time in words: its date and time of day, or the number of its hour if the files have no times."""
        if not self.is_dated:
            return f"hour {minutes // HOUR + 1:,}"
        return as_text(minutes) if self.offset is None else f"{as_text(minutes)} UTC"

    @property
    def span(self) -> str:
        """The start and the end in words, or the count of hours if the files have no times."""
        return f"{self.when(self.start)} to {self.when(self.end)}" if self.is_dated else f"{len(self.values):,} hours"

    def between(self, start: int, end: int) -> Self:
        """The hours from one time up to another."""
        kept = slice((start - self.start) // HOUR, (end - self.start) // HOUR)
        gaps = tuple(gap for gap in self.gaps if gap.start < end and gap.end > start)
        offset = None if self.offset is None else self.offset[kept]
        return replace(self, start=start, values=self.values[kept], offset=offset, gaps=gaps)


def to_hours(parts: Sequence[FilePart], name: str, fill_hours: float, notes: list[str]) -> Hours:
    """The hourly means of a series. Gaps of up to `fill_hours` are filled with straight lines."""
    first, last = _span_of_values(parts, name)
    limits.within((last - first) / HOUR, limits.HOURS, name, "hours from first to last", "Check its dates, or cut it.")
    slot_minutes = _slot_minutes(parts, first)
    slots = _spread_over_slots(parts, first, last, slot_minutes)
    _note_missing_ends(parts, first, last, notes)

    gap_starts, gap_ends = runs(np.isnan(slots))
    is_short = (gap_ends - gap_starts) * slot_minutes <= HOUR * fill_hours
    gaps = tuple(
        Gap(first + slot_minutes * int(gap_start), first + slot_minutes * int(gap_end), bool(is_filled))
        for gap_start, gap_end, is_filled in zip(gap_starts, gap_ends, is_short, strict=True)
    )
    slots = with_gaps_filled(slots, gap_starts[is_short], gap_ends[is_short])

    # Hourly rows keep their own minute, as in a zone that is half an hour from UTC. Shorter ones start on the hour.
    start = first if slot_minutes == HOUR else first + (-first) % HOUR
    hour_count = (last - start) // HOUR
    if hour_count < 1:
        raise InputError(f"{name} has less than one whole hour of values.")
    if (start, start + HOUR * hour_count) != (first, last):
        notes.append("An hour at its start or end is only partly covered, and is left out.")
    in_whole_hours = slots[(start - first) // slot_minutes :][: hour_count * HOUR // slot_minutes]
    values = in_whole_hours.reshape(hour_count, -1).mean(axis=1)
    return Hours(start, values, _offsets_at(parts, start + HOUR * np.arange(hour_count)), gaps, parts[0].is_dated)


def with_gaps_filled(values: Floats, gap_starts: Ints, gap_ends: Ints) -> Floats:
    """The values with a straight line across each of these gaps, which are given by position."""
    if not len(gap_starts):
        return values
    known, in_gaps = np.flatnonzero(~np.isnan(values)), _joined_ranges(gap_starts, gap_ends - gap_starts)
    filled = values.copy()
    filled[in_gaps] = np.interp(in_gaps, known, values[known])
    return filled


def _joined_ranges(starts: Ints, lengths: Ints) -> Ints:
    """Several ranges of whole numbers, end to end. Starts 3 and 10 with lengths 2 and 3 give 3, 4, 10, 11, 12."""
    lengths_before = np.cumsum(lengths) - lengths
    return np.asarray(np.repeat(starts - lengths_before, lengths) + np.arange(lengths.sum()))


def _span_of_values(parts: Sequence[FilePart], name: str) -> tuple[int, int]:
    """The start of the first interval that has a value, and the end of the last."""
    starts, ends = [], []
    for part in parts:
        has_value = ~np.isnan(part.values)
        if has_value.any():
            starts.append(part.start[has_value][0])
            ends.append((part.start + part.length)[has_value][-1])
    if not starts:
        raise InputError(
            f"{name} has no values: all are empty, or marked as missing. Choose another column or other rows."
        )
    for part in parts:
        for edge in (0, -1):
            if not part.is_dated and np.isnan(part.values[edge]):
                raise part.table.error_at(
                    part.row[edge], "a value is missing at the very start or end, with no times. Fill it in."
                )
    return int(min(starts)), int(max(ends))


def _slot_minutes(parts: Sequence[FilePart], first: int) -> int:
    """The longest slot that divides an hour and every row. One under an hour must also fit the hours of the clock."""
    by_part = [np.gcd.reduce(np.r_[part.start - first, part.length]) for part in parts]
    minutes = int(np.gcd.reduce([HOUR, *by_part]))
    return minutes if minutes == HOUR else int(np.gcd(minutes, first))


def _spread_over_slots(parts: Sequence[FilePart], first: int, last: int, slot_minutes: int) -> Floats:
    """The value in each slot, or NaN if no row covers it. Files may overlap only where they agree."""
    slots = np.full((last - first) // slot_minutes, np.nan)
    for index, part in enumerate(parts):
        has_value = ~np.isnan(part.values)
        slots_per_row = part.length[has_value] // slot_minutes
        covered = _joined_ranges((part.start[has_value] - first) // slot_minutes, slots_per_row)
        values = np.repeat(part.values[has_value], slots_per_row)
        is_clash = ~np.isnan(slots[covered]) & (slots[covered] != values)
        if is_clash.any():
            clash = int(np.argmax(is_clash))
            time = first + slot_minutes * covered[clash]
            other = next(earlier for earlier in parts[:index] if earlier.start[0] <= time < earlier.end)
            raise part.table.error_at(
                np.repeat(part.row[has_value], slots_per_row)[clash],
                f"{other.table.name} has another value for this time. Take the files of one place and one series.",
            )
        slots[covered] = values
    return slots


def _note_missing_ends(parts: Sequence[FilePart], first: int, last: int, notes: list[str]) -> None:
    minutes_before = first - min(part.start[0] for part in parts)
    minutes_after = max(part.end for part in parts) - last
    for edge, minutes in (("first", minutes_before), ("last", minutes_after)):
        if minutes:
            notes.append(f"Its rows have no values in their {edge} {minutes / HOUR:,.4g} h, which are left out.")


def _offsets_at(parts: Sequence[FilePart], times: Ints) -> Ints | None:
    """The offset from UTC at each of these times, which is that of the last row to start by then."""
    offsets = [part.offset for part in parts if part.offset is not None]
    if not offsets:
        return None
    starts = np.concatenate([part.start for part in parts])
    order = np.argsort(starts, kind="stable")
    latest_row = np.maximum(np.searchsorted(starts[order], times, "right") - 1, 0)
    return np.concatenate(offsets)[order][latest_row]
