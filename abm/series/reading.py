"""Reads one hourly series from a user's files, and says how it did so."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from abm.common.arrays import Ints
from abm.common.errors import InputError
from abm.series.resampling import Hours, to_hours
from abm.series.rows import Rows, rows_of
from abm.series.source import FILL_GAPS_HOURS, Source
from abm.series.tables.cells import Kind
from abm.series.tables.publishers import Convention, recognise
from abm.series.tables.table import Table
from abm.series.tables.text import find_files
from abm.series.times.intervals import Schedule, schedule_of
from abm.series.values.conversion import Factor, changes_in, conversion_notes
from abm.series.values.observations import observed

LITTLE_OVER, LITTLE_UNDER = 1.1, -0.02
_SUSPICIOUSLY_LOW = 0.05
_OF_TIME = {"where", "time_column", "timezone", "stamps", "dates", "decimal"}


@dataclass(frozen=True, eq=False)
class Reading:
    name: str
    hours: Hours
    about: dict[str, str]
    notes: tuple[str, ...]
    fill_hours: float
    is_availability: bool
    is_synthetic: bool
    needs_zone: bool
    _places: tuple[tuple[str, Ints, Ints], ...]
    """For each file: its name, and the start and the line of each row."""
    hashes: dict[str, str]
    """By path."""
    unit_doubts: tuple[str, ...]
    """They apply where the series is taken to be in MW or per MWh, and has no `scale`."""
    unconverted: Factor | None
    """What would turn it into MW, where it is energy per interval and was left as written."""
    _changes: tuple[tuple[int, str], ...]
    """Each time at which its currency or its unit changes, and what to say of that."""
    is_moved: bool = False
    """Whether it now stands in other years than its own."""

    def place(self, hour: int) -> str:
        """Where an hour's value comes from."""
        time = self.hours.start + 60 * hour
        if self.is_moved:
            return f"what is matched to {self.hours.when(time)} from {self.about['Files']}"
        name, starts, lines = next((one for one in reversed(self._places) if one[1][0] <= time), self._places[0])
        line = lines[max(int(np.searchsorted(starts, time, "right")) - 1, 0)]
        return f"line {line} of {name}"

    def between(self, start: int, end: int) -> Self:
        return replace(self, hours=self.hours.between(start, end))

    def refuse_mixed_units(self) -> None:
        for time, message in self._changes:
            if not self.is_moved and self.hours.start < time < self.hours.end:
                raise InputError(message)

    def refuse_breaks(self) -> None:
        """Refuses a change of unit or a long gap. Either is harmless outside the hours that are used."""
        self.refuse_mixed_units()
        long = [gap for gap in self.hours.gaps if not gap.is_filled]
        if long:
            when, longest = self.hours.when, max(gap.end - gap.start for gap in long) / 60
            spans = "; ".join(f"from {when(gap.start)} to {when(gap.end)}" for gap in long[:3])
            more = f"; and in {len(long) - 3:,} more gaps" * (len(long) > 3)
            raise InputError(
                f"{self.name} has no values {spans}{more}. Only gaps of up to {self.fill_hours:g} h are filled. "
                f"Add the data, or accept a straight line across with `fill_gaps_hours: {np.ceil(longest):.0f}`."
            )

    @property
    def warnings(self) -> Iterator[str]:
        yield from self.notes
        if short := [gap for gap in self.hours.gaps if gap.is_filled]:
            hours = sum(gap.end - gap.start for gap in short) / 60
            which, first = ("a gap", "") if len(short) == 1 else (f"{len(short):,} gaps", ", the first")
            lines = "a straight line" if len(short) == 1 else "straight lines"
            yield f"Filled {which} ({hours:,.4g} h in all) with {lines}{first} from {self.hours.when(short[0].start)}."
        if len(self.hours.values) > 24 and not np.any(self.hours.values):
            yield "Every value is 0."

    def as_availability(self, scale: float = 1.0) -> Self:
        """Clipped if it goes a little beyond 0 to 1, as metered output can. Anything further out is refused."""
        values = self.hours.values * scale
        if np.any(far := (values > LITTLE_OVER) | (values < LITTLE_UNDER)):
            hour, most = int(np.argmax(far)), np.nanmax(values)
            mend = "If it is in MW, give its `capacity_mw`; if in percent, `scale: 0.01`."
            if self.is_availability or most < 2:
                mend = "Check the capacity that it is a share of." if most > 1 else "Mend those rows."
            raise InputError(
                f"It is {values[hour]:g} at {self.place(hour)}{', once scaled' * (scale != 1)}. "
                "An availability is a share "
                f"of capacity, from 0 to 1, and only values from {LITTLE_UNDER} to {LITTLE_OVER} are clipped. {mend}"
            )
        notes = list(self.notes)
        if self.unconverted and scale == 1 and not self.is_availability:
            notes.append(
                f"It is in {self.unconverted.unit}, but is taken as a share. If it is not, give `capacity_mw`."
            )
        if 0 < np.nanmax(values) < _SUSPICIOUSLY_LOW:
            notes.append(f"It never exceeds {np.nanmax(values):.2g} of capacity. Check its unit, and any `scale`.")
        for is_beyond, words, edge in (
            (values > 1, "over 1", np.nanmax(values)),
            (values < 0, "under 0", np.nanmin(values)),
        ):
            if is_beyond.any():
                notes.append(f"{is_beyond.sum():,} of its hours are {words}, as far as {edge:.5g}, and are clipped.")
        return replace(
            self, hours=replace(self.hours, values=np.clip(values, 0, 1)), notes=tuple(notes), is_availability=True
        )


class Reader:
    """Opens each file, and reads its times, once however many series come from it."""

    def __init__(self, folder: Path, timezone: str | None = None, fill_gaps_hours: float | None = None) -> None:
        self._folder, self._timezone = folder, timezone
        self._fill_hours = FILL_GAPS_HOURS if fill_gaps_hours is None else fill_gaps_hours
        self._schedules: dict[tuple[Table, str], tuple[Table, Convention, Schedule | None]] = {}
        self._tables: dict[tuple[Path, str | None, str | None], Table] = {}

    @property
    def hashes(self) -> dict[Path, str]:
        return {table.path: table.sha256 for table in self._tables.values()}

    def read(self, source: Source, is_power: bool = True, is_scaled: bool = False) -> Reading:
        """Energy per interval is turned into MW if the series stands for power, and has no `scale` to do that.

        One `scale` cannot stand for several factors, so rows that need several are converted all the same.
        """
        if source.capacity_mw is not None and source.capacity_column is not None:
            raise InputError("Both `capacity_mw` and `capacity_column` are given. Keep one.")
        paths = find_files(source.file or (), self._folder)
        parts = [self._rows(path, source) for path in paths]
        _refuse_unlike(parts)
        parts.sort(key=lambda part: int(part.start[0]))
        files = paths[0].name if len(paths) == 1 else f"{parts[0].table.name} and {len(paths) - 1} more"
        about = {key: "; ".join(dict.fromkeys(part.about[key] for part in parts)) for key in parts[0].about}
        steps = dict.fromkeys(int(step) for part in parts for step in pd.unique(part.minutes))
        about["Step"] = f"{', then '.join(map(str, steps))} minutes"
        name = f"{parts[0].about['Column'].partition(' over ')[0]} in {files}"
        notes = list(dict.fromkeys(note for part in parts for note in part.notes))
        fill_hours = self._fill_hours if source.fill_gaps_hours is None else source.fill_gaps_hours
        factors = list(dict.fromkeys(factor for part in parts for factor in part.conversion.factors))
        is_converted = is_power and (not is_scaled or len({factor.size for factor in factors}) > 1)
        if is_converted:
            parts = [replace(part, values=part.values * part.conversion.sizes) for part in parts]
        notes += conversion_notes(factors, is_scaled) if is_converted else []
        as_written = [part for part in parts if not is_converted or np.all(part.conversion.sizes == 1)]
        doubts = [doubt for part in as_written for doubt in part.conversion.doubts]
        measures = zip(*(part.measures for part in parts), strict=True)
        hours = to_hours(parts, name, fill_hours, notes)
        return Reading(
            name,
            hours,
            {"Files": files, **about},
            tuple(notes),
            fill_hours,
            is_availability=parts[0].is_availability,
            is_synthetic=any(_says_synthetic(part.table) for part in parts),
            needs_zone=parts[0].needs_zone and hours.offset is None,
            _places=tuple((part.table.name, part.start, part.table.lines[part.row]) for part in parts),
            hashes={part.table.path.as_posix(): part.table.sha256 for part in parts},
            unit_doubts=tuple(dict.fromkeys(doubts)),
            unconverted=None if is_converted else next((one for one in factors if one.size != 1), None),
            _changes=tuple(change for runs in measures for change in changes_in([*chain(*runs)])),
        )

    def _rows(self, path: Path, source: Source) -> Rows:
        key = path, source.sheet, source.encoding
        if key not in self._tables:
            self._tables[key] = Table(*key)
        whole = self._tables[key]
        timed = whole, source.model_dump_json(include=_OF_TIME)
        if timed not in self._schedules:
            where, convention = source.where or {}, recognise(whole)
            table = observed(whole.only(where), [whole.find(name) for name in where])
            self._schedules[timed] = table, convention, schedule_of(table, source, convention, self._timezone)
        table, convention, schedule = self._schedules[timed]
        return rows_of(whole, table, source, convention, schedule)


def _refuse_unlike(parts: list[Rows]) -> None:
    first = parts[0]
    for part in parts[1:]:
        names = f"{first.table.name} and {part.table.name}"
        if not (first.is_dated and part.is_dated):
            raise InputError(f"{names} cannot be joined without times in each. Join them into one file.")
        if (first.offset is None) != (part.offset is None):
            raise InputError(f"Only one of {names} says which zone its times are in. Give a `timezone`.")
        ours, theirs = (_labels(one) for one in (first, part))
        if name := next(
            (name for name, label in ours.items() if theirs.get(name, label).lower() != label.lower()), None
        ):
            part.notes.append(
                f"Its files differ in {name}: {ours[name]}, and {theirs[name]}. Check that they are one series."
            )


def _labels(part: Rows) -> dict[str, str]:
    """What a file is about: its column, and any column of text that never changes."""
    table = part.table
    texts = [at for at, kind in enumerate(table.kinds) if kind is Kind.TEXT and len(table.cells(at).unique()) == 1]
    return {"the column": part.about["Column"].partition(" over ")[0]} | {
        table.header[at]: table.cell(at, 0) for at in texts
    }


def _says_synthetic(table: Table) -> bool:
    """Our own tables say so in a column."""
    column = table.named("data")
    return column is not None and table.cell(column, 0) == "synthetic"
