"""`gridentry series`: reads one hourly series from a user's files, and shows how it did so."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import ValidationError

from abm import InputError
from abm.scenario.checks.key_types import fault_in_words
from abm.series.reading import Reader, Reading
from abm.series.source import Source
from abm.series.values.columns import ColumnNeededError
from experiments.output.folder import staged
from experiments.output.tables import write_table
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import number

Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
"""A file, a pattern with `*`, or a list of them."""
_MOST_COLUMNS = 40
_HIGHEST_LIKELY_SHARE = 2
"""A series that stays between 0 and this is probably a share of capacity."""
_LABEL_WIDTH = 9


@dataclass(frozen=True, eq=False, repr=False)
class HourlySeries:
    """One series in whole hours, as `read_series` returns it. Printing it says how the files were read.

    Attributes
    ----------
    values : pandas.Series
        The value in each hour. The index is the start of the hour, in UTC if the time zone is known. If the file has
        no times, it counts the hours from 1.
    warnings : tuple of str
        What was assumed or repaired in reading the files.
    """

    _reading: Reading
    _files: tuple[Path, ...]

    @property
    def values(self) -> "pd.Series[float]":
        """The value in each hour, indexed by the start of the hour, or by its number if the file has no times."""
        hours = self._reading.hours
        index: pd.Index[int] | pd.DatetimeIndex = pd.RangeIndex(1, len(hours.values) + 1, name="hour")
        if hours.is_dated:
            zone = None if hours.offset is None else "UTC"
            index = pd.DatetimeIndex(hours.starts.astype("datetime64[m]"), name="time").tz_localize(zone)
        return pd.Series(hours.values, index, name="value")

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed or repaired in reading the files."""
        reading, values = self._reading, self._reading.hours.values
        warnings = [*reading.warnings, *reading.unit_warnings]
        if reading.hours.is_dated and reading.hours.offset is None:
            warnings.append(
                "The file does not say which zone its times are in, so they stay as written. Give `timezone` for UTC."
            )
        if not reading.is_availability and values.min() >= 0 and 1 < values.max() < _HIGHEST_LIKELY_SHARE:
            warnings.append(
                f"{(values > 1).sum():,} hours are over 1. In an availability they are clipped, or refused if over 1.1."
            )
        if reading.is_synthetic:
            warnings.append("The file says that its data is SYNTHETIC.")
        return tuple(warnings)

    def __repr__(self) -> str:
        values = self._reading.hours.values
        statistics = {"Mean": values.mean(), "Lowest": values.min(), "Highest": values.max()}
        lines = _how_read(self._reading) | {label: about_five_digits(value) for label, value in statistics.items()}
        return "\n\n".join([_aligned(lines), *bullets("Warnings", self.warnings)])

    def save(self, file: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Writes the series as a CSV file with the columns `time` and `value`, or `hour` if it has no times.

        Parameters
        ----------
        file : str or path
            The file to write. Its name must end in ".csv".
        force : bool, default False
            Whether to replace a file that is already there. A file that the series was read from is never replaced.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        InputError
            If the file may not be written, or the times are local ones that need a `timezone`.
        """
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
            clean["time"] = stamps if values.index.tz is None else np.char.add(stamps, "Z")
        if self._reading.is_synthetic:
            clean["data"] = "synthetic"
        with staged(path.parent, force, self._files, [path.name]) as stage:
            write_table(clean, stage / path.name)
        return path


def read_series(
    files: Files, column: str | Sequence[str] | None = None, *, availability: bool = False, **keys: object
) -> HourlySeries:
    """Reads one series from data files as they were downloaded, and turns it into whole hours, as a scenario would.

    Parameters
    ----------
    files : str, path, or list of them
        A file, a pattern with `*`, or several of either. Several files are joined by their times.
    column : str or list of str, optional
        The column to read, whatever its case and spacing. A list of columns is summed. It may be left out if the file
        has only one series.
    availability : bool, default False
        Whether the series is a share of capacity. Values a little beyond 0 to 1 are then clipped, and others refused.
    **keys
        Any other key that a scenario may give with `file`, such as `timezone`, `where`, `sheet`, `capacity_mw` or
        `fill_gaps_hours`. docs/data.md lists them.

    Returns
    -------
    HourlySeries
        The hourly `values`, with any `warnings`. Energy per interval is turned into MW, and a series with a capacity
        into a share of it. Anything else keeps the file's own unit.

    Raises
    ------
    InputError
        If a file cannot be read, leaves something open that a key must settle, or has a gap too long to fill.

    Examples
    --------
    >>> import gridentry
    >>> from pathlib import Path
    >>> rows = ["time,demand", "2024-01-01 00:00,90", "2024-01-01 00:30,110", "2024-01-01 01:00,120"]
    >>> _ = Path("demand.csv").write_text("\\n".join([*rows, "2024-01-01 01:30,140"]))
    >>> demand = gridentry.read_series("demand.csv", "demand", timezone="Europe/Paris")
    >>> demand.values.tolist()
    [100.0, 130.0]
    >>> print(demand.values.index[0])
    2023-12-31 23:00:00+00:00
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
    """Checks the files and the keys that a caller gave, as if they were those of a series in a scenario."""
    names = [files] if isinstance(files, str | os.PathLike) else files
    if isinstance(names, Sequence):
        names = [os.fspath(name) if isinstance(name, os.PathLike) else name for name in names]
    try:
        return Source.model_validate({"file": names or [], **keys})
    except ValidationError as error:
        key, fault = fault_in_words(error, Source)
        raise InputError(f"`{key[0]}` {fault}") from None


def overview(files: Files, keys: Mapping[str, object]) -> str:
    """The text that the command prints if no column is chosen. A file of several series gets a line for each."""
    reader, source = Reader(Path()), source_of(files, **keys)
    try:
        return str(_read(reader, source, availability=False))
    except ColumnNeededError as error:
        columns = error.columns
    readings, faults = _read_each(reader, source, columns[:_MOST_COLUMNS])
    if not readings:
        raise next(iter(faults.values()))
    longest = max(readings.values(), key=lambda reading: len(reading.hours.values))
    about_file = {label: text for label, text in _how_read(longest).items() if label not in ("Column", "Gaps")}
    left_out = f" There are {len(columns) - _MOST_COLUMNS:,} more." if len(columns) > _MOST_COLUMNS else ""
    blocks = [
        _aligned(about_file),
        _columns_table(readings),
        *bullets("Not read", [f"{column}: {error}" for column, error in faults.items()]),
        *bullets("Notes", _shared_notes(readings)),
        f"Choose a column with `column` to see its warnings, or to write it.{left_out}",
    ]
    return "\n\n".join(blocks)


def _read_each(
    reader: Reader, source: Source, columns: Sequence[str]
) -> tuple[dict[str, Reading], dict[str, InputError]]:
    """The reading of each column that can be read, and the error of each that cannot."""
    readings, faults = {}, {}
    for column in columns:
        try:
            reading = reader.read(source.model_copy(update={"column": (column,)}))
            reading.refuse_mixed_units()
            readings[column] = reading
        except InputError as error:
            faults[column] = error
    return readings, faults


def _columns_table(readings: Mapping[str, Reading]) -> str:
    rows = []
    for column, reading in readings.items():
        values = reading.hours.values
        if not np.isnan(values).all():
            statistics = map(float, (np.nanmean(values), np.nanmin(values), np.nanmax(values)))
            counts = f"{len(values):,}", f"{len(reading.hours.gaps):,}"
            rows.append([column, *counts, *map(about_five_digits, statistics)])
    return table(["Column", "Hours", "Gaps", "Mean", "Lowest", "Highest"], rows)


def _shared_notes(readings: Mapping[str, Reading]) -> list[str]:
    """The notes on what was done to the values, where they apply to every column."""
    first, *others = readings.values()
    return [note for note in first.notes if all(note in other.notes for other in others)]


def about_five_digits(value: float) -> str:
    """A number to about five digits, which suits a series in any unit: "1,443.8", "43.45" or "0.2840"."""
    if abs(value) >= 1000 or value == 0:
        return number(value, 1)
    return number(value, 2 if abs(value) >= 10 else 4)


def _how_read(reading: Reading) -> dict[str, str]:
    """The lines that say how a series was read, by their labels."""
    hours = reading.hours
    filled = f"{len(hours.gaps):,} filled" if hours.gaps else "none"
    span = {"Span": hours.span} if hours.is_dated else {}
    return {**reading.about, **span, "Hours": f"{len(hours.values):,}", "Gaps": filled}


def _aligned(lines: dict[str, str]) -> str:
    return "\n".join(wrap(label.ljust(_LABEL_WIDTH) + text, " " * _LABEL_WIDTH) for label, text in lines.items())
