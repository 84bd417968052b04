"""`gridentry series`: how a file is read, and the clean hourly series that comes of it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import ValidationError

from abm import InputError
from abm.scenario.checks.validation import fault_in_words
from abm.series.reading import Reader, Reading
from abm.series.source import Source
from abm.series.values.columns import ColumnNeededError
from experiments.output.folder import staged
from experiments.output.tables import write_table
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import number

Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
_MOST_COLUMNS = 40


@dataclass(frozen=True, eq=False, repr=False)
class HourlySeries:
    """What `read_series` returns. Printing it says how the files were read."""

    _reading: Reading
    _files: tuple[Path, ...]

    @property
    def values(self) -> "pd.Series[float]":
        """Indexed by the start of each hour: in UTC if the zone is known, and counted from 1 if there are no times."""
        hours = self._reading.hours
        index: pd.Index[int] | pd.DatetimeIndex = pd.RangeIndex(1, len(hours.values) + 1, name="hour")
        if hours.is_dated:
            zone = None if hours.offset is None else "UTC"
            index = pd.DatetimeIndex(hours.starts.astype("datetime64[m]"), name="time").tz_localize(zone)
        return pd.Series(hours.values, index, name="value")

    @property
    def warnings(self) -> tuple[str, ...]:
        reading, values = self._reading, self._reading.hours.values
        more = list(reading.unit_doubts)
        if reading.hours.is_dated and reading.hours.offset is None:
            more.append(
                "The file does not say which zone its times are in, so they stay as written. Give `timezone` for UTC."
            )
        if not reading.is_availability and values.min() >= 0 and 1 < values.max() < 2:
            more.append(
                f"{(values > 1).sum():,} hours are over 1. In an availability they are clipped, or refused if over 1.1."
            )
        if reading.is_synthetic:
            more.append("The file says that its data is SYNTHETIC.")
        return (*reading.warnings, *more)

    def __repr__(self) -> str:
        values = self._reading.hours.values
        figures = {"Mean": values.mean(), "Lowest": values.min(), "Highest": values.max()}
        lines = {**_about(self._reading), **{name: shown(value) for name, value in figures.items()}}
        return "\n\n".join([_aligned(lines), *bullets("Warnings", self.warnings)])

    def save(self, file: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Writes `time` and `value` as CSV."""
        path, values = Path(file), self.values
        if self._reading.needs_zone:
            raise InputError(
                f"{self._reading.about['Files']} has local times, and does not say where. "
                "Give the zone: `timezone: UTC+10` is the market time of eastern Australia."
            )
        if path.suffix.lower() != ".csv":
            raise InputError(
                f'"{file}" does not end in .csv, and the clean series is written as CSV. Give another name.'
            )
        clean = values.reset_index()
        if isinstance(values.index, pd.DatetimeIndex):
            stamps = np.datetime_as_string(self._reading.hours.starts.astype("datetime64[m]"), "s")
            clean["time"] = np.char.add(stamps, "Z" * (values.index.tz is not None))
        with staged(path.parent, force, self._files, [path.name]) as stage:
            write_table(clean.assign(data="synthetic") if self._reading.is_synthetic else clean, stage / path.name)
        return path


def read_series(
    files: Files, column: str | Sequence[str] | None = None, *, availability: bool = False, **keys: object
) -> HourlySeries:
    """Reads one series from a file, a pattern or a list of them, as a scenario would.

    `keys` are those that a scenario may give with `file`. With `availability`, values a little over 1 are clipped.
    """
    return _read(Reader(Path()), source_of(files, column=column, **keys), availability)


def _read(reader: Reader, source: Source, availability: bool) -> HourlySeries:
    reading = reader.read(source, is_power=source.has_capacity or not availability)
    reading.refuse_breaks()
    if availability or reading.is_availability:
        try:
            reading = reading.as_availability()
        except InputError as error:
            raise InputError(f"{reading.about['Column']}: {error}") from None
    return HourlySeries(reading, tuple(reader.hashes))


def source_of(files: Files, **keys: object) -> Source:
    names = [files] if isinstance(files, str | os.PathLike) else files
    if isinstance(names, Sequence):
        names = [os.fspath(name) if isinstance(name, os.PathLike) else name for name in names]
    try:
        return Source.model_validate({"file": names or [], **keys})
    except ValidationError as error:
        key, words = fault_in_words(error, Source)
        raise InputError(f"`{key[0]}` {words}") from None


def overview(files: Files, keys: Mapping[str, object]) -> str:
    """For a file of several series: how it is read, and a line for each."""
    reader, source = Reader(Path()), source_of(files, **keys)
    try:
        return str(_read(reader, source, availability=False))
    except ColumnNeededError as error:
        columns = error.columns
    readings: dict[str, Reading] = {}
    faults: dict[str, InputError] = {}
    for column in columns[:_MOST_COLUMNS]:
        try:
            reading = reader.read(source.model_copy(update={"column": (column,)}))
            reading.refuse_mixed_units()
            readings[column] = reading
        except InputError as error:
            faults[column] = error
    if not readings:
        raise next(iter(faults.values()))
    about = _about(max(readings.values(), key=lambda one: len(one.hours.values)))
    rows = [
        [
            column,
            f"{len(values):,}",
            f"{len(one.hours.gaps):,}",
            *(shown(float(of(values))) for of in (np.nanmean, np.nanmin, np.nanmax)),
        ]
        for column, one in readings.items()
        if not np.isnan(values := one.hours.values).all()
    ]
    more = f" There are {len(columns) - _MOST_COLUMNS:,} more." * (len(columns) > _MOST_COLUMNS)
    blocks = [
        _aligned({name: text for name, text in about.items() if name not in ("Column", "Gaps")}),
        table(["Column", "Hours", "Gaps", "Mean", "Lowest", "Highest"], rows),
        *bullets("Not read", [f"{column}: {error}" for column, error in faults.items()]),
        *bullets("Notes", _shared_notes(readings)),
        f"Choose a column with `column` to see its warnings, or to write it.{more}",
    ]
    return "\n\n".join(blocks)


def _shared_notes(readings: Mapping[str, Reading]) -> list[str]:
    """Says what was done to the figures of every column."""
    first, *others = readings.values()
    return [note for note in first.notes if all(note in one.notes for one in others)]


def shown(value: float) -> str:
    """To about five digits."""
    size = abs(value)
    return number(value, 1 if size >= 1000 or size == 0 else 2 if size >= 10 else 4)


def _about(reading: Reading) -> dict[str, str]:
    hours = reading.hours
    filled = f"{len(hours.gaps):,} filled" if hours.gaps else "none"
    span = {"Span": hours.span} if hours.is_dated else {}
    return {**reading.about, **span, "Hours": f"{len(hours.values):,}", "Gaps": filled}


def _aligned(lines: dict[str, str]) -> str:
    return "\n".join(wrap(f"{name:<9}{text}", " " * 9) for name, text in lines.items())
