"""Joins the rows of one or more files, fills short gaps, and averages to hours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from abm.common import limits
from abm.common.arrays import Floats, Ints, runs
from abm.common.errors import InputError
from abm.series.rows import Rows
from abm.series.times import time_zones as zones


@dataclass(frozen=True)
class Gap:
    start: int
    end: int
    is_filled: bool


@dataclass(frozen=True, eq=False)
class Hours:
    """An unbroken run of hours. Times are minutes since 1970: in UTC if `offset` is known."""

    start: int
    values: Floats
    """NaN in a gap that is too long to fill."""
    offset: Ints | None
    gaps: tuple[Gap, ...]
    is_dated: bool

    @property
    def starts(self) -> Ints:
        return self.start + 60 * np.arange(len(self.values))

    @property
    def end(self) -> int:
        return self.start + 60 * len(self.values)

    def when(self, minutes: int) -> str:
        if not self.is_dated:
            return f"hour {minutes // 60 + 1:,}"
        return zones.shown(minutes) + " UTC" * (self.offset is not None)

    @property
    def span(self) -> str:
        return f"{self.when(self.start)} to {self.when(self.end)}" if self.is_dated else f"{len(self.values):,} hours"

    def between(self, start: int, end: int) -> Self:
        part = slice((start - self.start) // 60, (end - self.start) // 60)
        gaps = tuple(gap for gap in self.gaps if gap.start < end and gap.end > start)
        offset = None if self.offset is None else self.offset[part]
        return replace(self, start=start, values=self.values[part], offset=offset, gaps=gaps)


def to_hours(parts: Sequence[Rows], name: str, fill_hours: float, notes: list[str]) -> Hours:
    first, last = _span(parts, name)
    limits.within((last - first) / 60, limits.HOURS, name, "hours from first to last", "Check its dates, or cut it.")
    unit = int(np.gcd.reduce([60, *(np.gcd.reduce(np.r_[part.start - first, part.minutes]) for part in parts)]))
    # Hourly rows keep their own minute, as in a zone that is half an hour from UTC.
    unit = unit if unit == 60 else int(np.gcd(unit, first))
    fine = _spread(parts, first, last, unit)
    _note_missing_ends(parts, first, last, notes)

    starts, ends = runs(np.isnan(fine))
    is_short = (ends - starts) * unit <= 60 * fill_hours
    gaps = tuple(
        Gap(first + unit * int(a), first + unit * int(b), bool(short))
        for a, b, short in zip(starts, ends, is_short, strict=True)
    )
    fine = filled(fine, starts[is_short], ends[is_short])

    start = first if unit == 60 else -(-first // 60) * 60
    count = (last - start) // 60
    if count < 1:
        raise InputError(f"{name} has less than one whole hour of values.")
    if (start, start + 60 * count) != (first, last):
        notes.append("An hour at its start or end is only partly covered, and is left out.")
    values = fine[(start - first) // unit :][: count * 60 // unit].reshape(count, -1).mean(axis=1)
    return Hours(start, values, _offsets(parts, start + 60 * np.arange(count)), gaps, parts[0].is_dated)


def filled(values: Floats, starts: Ints, ends: Ints) -> Floats:
    """With a straight line across each of these gaps."""
    if not len(starts):
        return values
    known, result = np.flatnonzero(~np.isnan(values)), values.copy()
    inside = _ranges(starts, ends - starts)
    result[inside] = np.interp(inside, known, values[known])
    return result


def _ranges(starts: Ints, lengths: Ints) -> Ints:
    return np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())


def _span(parts: Sequence[Rows], name: str) -> tuple[int, int]:
    """From the first value to the last."""
    known = [(part, ~np.isnan(part.values)) for part in parts]
    spans = [(part.start[has][0], (part.start + part.minutes)[has][-1]) for part, has in known if has.any()]
    if not spans:
        raise InputError(
            f"{name} has no values: all are empty, or marked as missing. Choose another column or other rows."
        )
    for part, has in known:
        if not part.is_dated and not (has[0] and has[-1]):
            raise part.table.fault(
                part.row[-1 if has[0] else 0], "a value is missing at the very start or end, with no times. Fill it in."
            )
    return int(min(start for start, _ in spans)), int(max(end for _, end in spans))


def _spread(parts: Sequence[Rows], first: int, last: int, unit: int) -> Floats:
    """A value for each `unit` minutes. Files may overlap only where they agree."""
    fine = np.full((last - first) // unit, np.nan)
    for at, part in enumerate(parts):
        has = ~np.isnan(part.values)
        counts = part.minutes[has] // unit
        slots, values = _ranges((part.start[has] - first) // unit, counts), np.repeat(part.values[has], counts)
        if np.any(differs := ~np.isnan(fine[slots]) & (fine[slots] != values)):
            slot = int(np.argmax(differs))
            time = first + unit * slots[slot]
            other = next(one for one in parts[:at] if one.start[0] <= time < one.start[-1] + one.minutes[-1])
            raise part.table.fault(
                np.repeat(part.row[has], counts)[slot],
                f"{other.table.name} has another value for this time. Take the files of one place and one series.",
            )
        fine[slots] = values
    return fine


def _note_missing_ends(parts: Sequence[Rows], first: int, last: int, notes: list[str]) -> None:
    before = first - min(part.start[0] for part in parts)
    after = max(part.start[-1] + part.minutes[-1] for part in parts) - last
    for where, minutes in (("first", before), ("last", after)):
        if minutes:
            notes.append(f"Its rows have no values in their {where} {minutes / 60:,.4g} h, which are left out.")


def _offsets(parts: Sequence[Rows], starts: Ints) -> Ints | None:
    known = [part.offset for part in parts if part.offset is not None]
    if not known:
        return None
    times = np.concatenate([part.start for part in parts])
    order = np.argsort(times, kind="stable")
    return np.concatenate(known)[order][np.maximum(np.searchsorted(times[order], starts, "right") - 1, 0)]
