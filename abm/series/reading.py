"""Reads one hourly series from a user's files, and says how it did so."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from abm.common.arrays import Floats, Ints
from abm.common.errors import InputError
from abm.series.file_part import FilePart, read_dated_part, read_undated_part
from abm.series.resampling import Hours, to_hours
from abm.series.source import FILL_GAPS_HOURS, Source
from abm.series.tables.cells import CellKind
from abm.series.tables.publishers import Convention, recognise_publisher
from abm.series.tables.table import Table
from abm.series.tables.text import find_files
from abm.series.times.intervals import Intervals, find_intervals
from abm.series.times.minutes import HOUR
from abm.series.values.conversion import Factor, conversion_notes
from abm.series.values.observations import only_observations
from abm.series.values.unit_changes import UnitChange, changes_between

HIGHEST_CLIPPED_SHARE, LOWEST_CLIPPED_SHARE = 1.1, -0.02
"""An availability is clipped to between 0 and 1 if it keeps within these, as metered output can stray a little."""
_SUSPICIOUSLY_LOW_SHARE = 0.05
_LEAST_PEAK_OF_MW = 2
"""A supposed availability that reaches this is probably in MW or in percent."""
_MOST_GAPS_LISTED = 3
_KEYS_THAT_AFFECT_TIMES = {"where", "time_column", "timezone", "stamps", "dates", "decimal"}


class _FileLines(NamedTuple):
    """A file's name, and the start and the line of each of its rows."""

    name: str
    starts: Ints
    lines: Ints


@dataclass(frozen=True, eq=False)
class Reading:
    """An hourly series that was read from files, with all that the user should be told about it."""

    name: str
    """The series' column and files, for messages."""
    hours: Hours
    about: dict[str, str]
    """How the files were read, under the headings that the user sees."""
    notes: tuple[str, ...]
    fill_hours: float
    """The longest gap that is filled."""
    is_availability: bool
    is_synthetic: bool
    """Whether a file says that its data was generated."""
    needs_zone: bool
    """Whether the times are known to be local, but not where."""
    hashes: dict[str, str]
    """The SHA-256 hash of each file, by its path."""
    unit_warnings: tuple[str, ...]
    """Warnings that apply if the series is taken to be in MW or per MWh, and has no `scale`."""
    unconverted: Factor | None
    """The factor that would turn the series into MW, if it is energy per interval and was left as written."""
    _file_lines: tuple[_FileLines, ...]
    _unit_changes: tuple[UnitChange, ...]
    is_moved: bool = False
    """Whether the series has been matched to other years than its own."""

    def place(self, hour: int) -> str:
        """Where the value of an hour, counted from 0, comes from, as in "line 12 of demand.csv"."""
        time = self.hours.start + HOUR * hour
        if self.is_moved:
            return f"what is matched to {self.hours.when(time)} from {self.about['Files']}"
        file = next((file for file in reversed(self._file_lines) if file.starts[0] <= time), self._file_lines[0])
        row = max(int(np.searchsorted(file.starts, time, "right")) - 1, 0)
        return f"line {file.lines[row]} of {file.name}"

    def between(self, start: int, end: int) -> Self:
        """The series from one time up to another, both in minutes since 1970."""
        return replace(self, hours=self.hours.between(start, end))

    def refuse_mixed_units(self) -> None:
        """Raises InputError if the currency or the unit changes within the series' hours."""
        for change in self._unit_changes:
            if not self.is_moved and self.hours.start < change.time < self.hours.end:
                raise InputError(change.message)

    def refuse_breaks(self) -> None:
        """Raises InputError for a change of unit or a long gap. Either is harmless outside the hours that are used."""
        self.refuse_mixed_units()
        unfilled = [gap for gap in self.hours.gaps if not gap.is_filled]
        if not unfilled:
            return
        when, longest_hours = self.hours.when, max(gap.end - gap.start for gap in unfilled) / HOUR
        spans = [f"from {when(gap.start)} to {when(gap.end)}" for gap in unfilled[:_MOST_GAPS_LISTED]]
        if len(unfilled) > _MOST_GAPS_LISTED:
            spans.append(f"and in {len(unfilled) - _MOST_GAPS_LISTED:,} more gaps")
        raise InputError(
            f"{self.name} has no values {'; '.join(spans)}. Only gaps of up to {self.fill_hours:g} h are filled. "
            f"Add the data, or accept a straight line across with `fill_gaps_hours: {np.ceil(longest_hours):.0f}`."
        )

    @property
    def warnings(self) -> Iterator[str]:
        """The notes, and then any warning of filled gaps, or of over a day of nothing but zeros."""
        yield from self.notes
        if filled := [gap for gap in self.hours.gaps if gap.is_filled]:
            total = f"{sum(gap.end - gap.start for gap in filled) / HOUR:,.4g} h in all"
            start = self.hours.when(filled[0].start)
            if len(filled) == 1:
                yield f"Filled a gap ({total}) with a straight line from {start}."
            else:
                yield f"Filled {len(filled):,} gaps ({total}) with straight lines, the first from {start}."
        if len(self.hours.values) > 24 and not np.any(self.hours.values):
            yield "Every value is 0."

    def as_availability(self, scale: float = 1.0) -> Self:
        """The series times `scale`, as shares of capacity. Values a little beyond 0 to 1 are clipped."""
        shares = self.hours.values * scale
        self._refuse_impossible_shares(shares, scale)
        notes, lowest, highest = list(self.notes), np.nanmin(shares), np.nanmax(shares)
        if self.unconverted and scale == 1 and not self.is_availability:
            notes.append(
                f"It is in {self.unconverted.unit}, but is taken as a share. If it is not, give `capacity_mw`."
            )
        if 0 < highest < _SUSPICIOUSLY_LOW_SHARE:
            notes.append(f"It never exceeds {highest:.2g} of capacity. Check its unit, and any `scale`.")
        if highest > 1:
            notes.append(f"{(shares > 1).sum():,} of its hours are over 1, as far as {highest:.5g}, and are clipped.")
        if lowest < 0:
            notes.append(f"{(shares < 0).sum():,} of its hours are under 0, as far as {lowest:.5g}, and are clipped.")
        hours = replace(self.hours, values=np.clip(shares, 0, 1))
        return replace(self, hours=hours, notes=tuple(notes), is_availability=True)

    def _refuse_impossible_shares(self, shares: Floats, scale: float) -> None:
        is_impossible = (shares > HIGHEST_CLIPPED_SHARE) | (shares < LOWEST_CLIPPED_SHARE)
        if not is_impossible.any():
            return
        hour, highest = int(np.argmax(is_impossible)), np.nanmax(shares)
        if highest >= _LEAST_PEAK_OF_MW and not self.is_availability:
            advice = "If it is in MW, give its `capacity_mw`; if in percent, `scale: 0.01`."
        elif highest > 1:
            advice = "Check the capacity that it is a share of."
        else:
            advice = "Mend those rows."
        once_scaled = "" if scale == 1 else ", once scaled"
        raise InputError(
            f"It is {shares[hour]:g} at {self.place(hour)}{once_scaled}. An availability is a share of capacity, "
            f"from 0 to 1, and only values from {LOWEST_CLIPPED_SHARE} to {HIGHEST_CLIPPED_SHARE} are clipped. {advice}"
        )


class Reader:
    """Reads series from files. It opens each file, and reads its times, once however many series come from it.

    Paths are relative to `folder`. `timezone` and `fill_gaps_hours` apply to each series that does not give its own.
    """

    def __init__(self, folder: Path, timezone: str | None = None, fill_gaps_hours: float | None = None) -> None:
        self._folder, self._timezone = folder, timezone
        self._fill_hours = FILL_GAPS_HOURS if fill_gaps_hours is None else fill_gaps_hours
        self._table_cache: dict[tuple[Path, str | None, str | None], Table] = {}
        self._times_cache: dict[tuple[Table, str], tuple[Table, Convention, Intervals | None]] = {}

    @property
    def hashes(self) -> dict[Path, str]:
        """The SHA-256 hash of each file that has been opened."""
        return {table.path: table.sha256 for table in self._table_cache.values()}

    def read(self, source: Source, is_power: bool = True, is_scaled: bool = False) -> Reading:
        """Reads one series as hourly means.

        Energy per interval is turned into MW if the series stands for power, and has no `scale` to do that. One
        `scale` cannot stand for several factors, so rows that need several are converted all the same.
        """
        if source.capacity_mw is not None and source.capacity_column is not None:
            raise InputError("Both `capacity_mw` and `capacity_column` are given. Keep one.")
        parts = [self._read_part(path, source) for path in find_files(source.file or (), self._folder)]
        _check_parts_agree(parts)
        parts.sort(key=lambda part: int(part.start[0]))
        about = _about(parts)
        name = f"{parts[0].column_label} in {about['Files']}"
        notes = list(dict.fromkeys(note for part in parts for note in part.notes))

        factors = list(dict.fromkeys(factor for part in parts for factor in part.conversion.factors))
        needs_several_factors = len({factor.multiplier for factor in factors}) > 1
        if is_power and (not is_scaled or needs_several_factors):
            parts = [replace(part, values=part.values * part.conversion.multipliers) for part in parts]
            notes += conversion_notes(factors, is_scaled)
            parts_as_written = [part for part in parts if np.all(part.conversion.multipliers == 1)]
            unconverted = None
        else:
            parts_as_written = parts
            unconverted = next((factor for factor in factors if factor.multiplier != 1), None)

        fill_hours = self._fill_hours if source.fill_gaps_hours is None else source.fill_gaps_hours
        hours = to_hours(parts, name, fill_hours, notes)
        return Reading(
            name,
            hours,
            about,
            tuple(notes),
            fill_hours,
            is_availability=parts[0].is_availability,
            is_synthetic=any(_says_synthetic(part.table) for part in parts),
            needs_zone=parts[0].needs_zone and hours.offset is None,
            hashes={part.table.path.as_posix(): part.table.sha256 for part in parts},
            unit_warnings=tuple(dict.fromkeys(text for part in parts_as_written for text in part.conversion.warnings)),
            unconverted=unconverted,
            _file_lines=tuple(_FileLines(part.table.name, part.start, part.table.lines[part.row]) for part in parts),
            _unit_changes=(
                *changes_between(run for part in parts for run in part.currency_runs),
                *changes_between(run for part in parts for run in part.unit_runs),
            ),
        )

    def _read_part(self, path: Path, source: Source) -> FilePart:
        table_key = path, source.sheet, source.encoding
        if table_key not in self._table_cache:
            self._table_cache[table_key] = Table(path, source.sheet, source.encoding)
        whole_table = self._table_cache[table_key]

        times_key = whole_table, source.model_dump_json(include=_KEYS_THAT_AFFECT_TIMES)
        if times_key not in self._times_cache:
            where, convention = source.where or {}, recognise_publisher(whole_table)
            table = only_observations(whole_table.rows_where(where), [whole_table.find_column(name) for name in where])
            self._times_cache[times_key] = table, convention, find_intervals(table, source, convention, self._timezone)
        table, convention, intervals = self._times_cache[times_key]

        if intervals is None:
            return read_undated_part(table, whole_table, source, convention)
        return read_dated_part(intervals, source)


def _about(parts: list[FilePart]) -> dict[str, str]:
    """How a series' files were read, under the headings that the user sees."""
    first = parts[0]
    about = {"Files": first.table.name if len(parts) == 1 else f"{first.table.name} and {len(parts) - 1} more"}
    for heading in first.about:
        about[heading] = "; ".join(dict.fromkeys(part.about[heading] for part in parts))
    lengths = dict.fromkeys(str(length) for part in parts for length in pd.unique(part.length))
    about["Step"] = f"{', then '.join(lengths)} minutes"
    return about


def _check_parts_agree(parts: list[FilePart]) -> None:
    """Refuses files whose times cannot be joined, and adds a note to any that seems to hold another series."""
    first, *others = parts
    for part in others:
        names = f"{first.table.name} and {part.table.name}"
        if not (first.is_dated and part.is_dated):
            raise InputError(f"{names} cannot be joined without times in each. Join them into one file.")
        if (first.offset is None) != (part.offset is None):
            raise InputError(f"Only one of {names} says which zone its times are in. Give a `timezone`.")
        expected, found = _identifying_labels(first), _identifying_labels(part)
        name = next((name for name in expected if name in found and found[name].lower() != expected[name].lower()), "")
        if name:
            part.notes.append(
                f"Its files differ in {name}: {expected[name]}, and {found[name]}. Check that they are one series."
            )


def _identifying_labels(part: FilePart) -> dict[str, str]:
    """What a file is about: its column of values, and any column of text that never changes, such as a region."""
    table, labels = part.table, {"the column": part.column_label}
    for column in table.columns_of_kind(CellKind.TEXT):
        if len(table.cells(column).unique()) == 1:
            labels[table.header[column]] = table.cell(column, 0)
    return labels


def _says_synthetic(table: Table) -> bool:
    """Whether a table has the column with which gridentry marks the series that it has generated."""
    column = table.column_named("data")
    return column is not None and table.cell(column, 0) == "synthetic"
