"""Gathers the real series that are to be fitted, from a scenario or from the columns of a table."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.common import limits
from abm.common.arrays import SHORTEST_YEAR_HOURS, Floats, hours_past_whole_years
from abm.scenario.files.document import Key, value_at
from abm.scenario.hourly.quantities import hourly_series, is_availability
from abm.scenario.keys.schema import Series
from abm.scenario.load import portable_keys
from abm.series.align import Period, align
from abm.series.clock import Clock
from abm.series.reading import Reader, Reading
from abm.series.resampling import Hours
from abm.series.values.columns import ColumnNeededError
from experiments.preparation.series import Files, source_of

PROFILE_FILE = "profile.json"
"""The name under which the fitted profile is saved, and by which the fitted scenario refers to it."""
_RESERVED_NAMES = ("time", "data")
"""The saved table of synthetic series has these columns of its own."""


@dataclass(frozen=True, eq=False)
class RealSeries:
    """A user's series over the same hours. They cover at least a year, and none is constant."""

    series: pd.DataFrame
    """A column for each series, and a row for each hour."""
    clock: Clock
    files: tuple[Path, ...]
    """The files that were read, which saving must not replace."""
    warnings: tuple[str, ...]
    scenario_keys: dict[str, Any] | None = None
    """If the series are a scenario's, these are its keys with each series taken from the profile instead."""

    def in_whole_years(self) -> Self:
        """The same series, less any hours at the start that would weight some seasons more than others."""
        extra_hours = hours_past_whole_years(len(self.clock))
        if not extra_hours:
            return self
        warning = (
            "Only whole years are fitted, so that each season counts alike. "
            f"That leaves out the first {extra_hours:,} hours."
        )
        return replace(
            self,
            series=self.series[extra_hours:].reset_index(drop=True),
            clock=Clock(self.clock.minutes[extra_hours:]),
            warnings=(*self.warnings, warning),
        )


def from_files(files: Files, columns: Sequence[str], keys: dict[str, object]) -> RealSeries:
    """The series in these columns of a table, or in all its columns of numbers if none is named."""
    reader = Reader(Path())
    aligned = align(_read_columns(reader, files, columns, keys), Period())
    readings = {
        name: reading.as_availability() if reading.is_availability else reading
        for name, reading in aligned.readings.items()
    }
    warnings = list(aligned.notes)
    for reading in readings.values():
        reading.refuse_breaks()
        warnings += [f"{reading.name}: {warning}" for warning in reading.warnings]
    warnings += _utc_warnings(aligned.clock, aligned.timeline, "`timezone`")
    for name in _RESERVED_NAMES:
        if name in readings:
            raise InputError(f'A series cannot be named "{name}", as synthetic.csv has such a column. Rename it.')
    series = pd.DataFrame({name: reading.hours.values for name, reading in readings.items()})
    return RealSeries(series, _checked_clock(series, aligned.clock), tuple(reader.hashes), tuple(warnings))


def _read_columns(reader: Reader, files: Files, columns: Sequence[str], keys: dict[str, object]) -> dict[str, Reading]:
    def read_each(names: Sequence[str]) -> dict[str, Reading]:
        _refuse_too_many(len(names))
        return {name: reader.read(source_of(files, column=name, **keys)) for name in names}

    try:
        return read_each(columns) if columns else {"value": reader.read(source_of(files, **keys))}
    except ColumnNeededError as error:
        return read_each(error.columns)


def from_scenario(scenario: Scenario, years: int, seed: int) -> RealSeries:
    """The series that a scenario takes from files. `years` and `seed` go into the fitted scenario's keys.

    A column that serves several keys is fitted once, and each key keeps its own `scale` or `mean`.
    """
    if not scenario.readings:
        raise InputError(f"{scenario.name} takes no series from a file, so there is nothing to fit.")
    keys = portable_keys(scenario)
    keys.pop("record", None)
    keys["synthetic"] = {"years": years, "seed": seed}
    columns: dict[str, Floats] = {}
    for key, given in hourly_series(scenario.spec).items():
        if not given.file:
            continue
        section, field = value_at(keys, key[:-1]), key[-1]
        values = scenario.readings[key].hours.values
        is_constant = np.ptp(values) == 0
        if is_constant:
            section[field] = float(scenario.hourly[key][0])
            continue
        identical = [name for name, other in columns.items() if np.array_equal(other, values)]
        name = identical[0] if identical else _column_name(key, given, taken=columns)
        columns[name] = values
        # An availability's reading is already scaled.
        level = given.model_dump(include={"mean"} if is_availability(key) else {"mean", "scale"}, exclude_none=True)
        section[field] = {"synthetic": PROFILE_FILE, "column": name, **level}
    all_hours = [reading.hours for reading in scenario.readings.values()]
    hours_with_zone = next((hours for hours in all_hours if hours.offset is not None), all_hours[0])
    warnings = *scenario.warnings, *_utc_warnings(scenario.clock, hours_with_zone, "record.timezone")
    series = pd.DataFrame(columns)
    return RealSeries(series, _checked_clock(series, scenario.clock), scenario.files, warnings, keys)


def _column_name(key: Key, given: Series, taken: Collection[str]) -> str:
    """A series' name in the profile: that of its one column if that is free, or else one like "wind.availability"."""
    if given.column and len(given.column) == 1 and given.column[0] not in (*_RESERVED_NAMES, *taken):
        return given.column[0]
    return ".".join(key[1:])


def _utc_warnings(clock: Clock | None, hours: Hours, timezone_key: str) -> list[str]:
    """Warns if the local clock is taken to be UTC, as the profile's daily shape then follows UTC too."""
    if clock is not None and hours.offset is not None and np.array_equal(clock.minutes, hours.starts):
        return [f"The times are in UTC, so the profile's hours are too. For another local clock, give {timezone_key}."]
    return []


def _checked_clock(series: pd.DataFrame, clock: Clock | None) -> Clock:
    """Refuses series that cannot be fitted, and returns the clock of those that can."""
    constant = list(series.columns[series.nunique() == 1])
    if series.empty or constant:
        which = "every series" if series.empty else ", ".join(constant)
        raise InputError(f"There is nothing to fit in {which}, as it never changes. Choose others with `column`.")
    _refuse_too_many(len(series.columns))
    if clock is None:
        raise InputError("A fit needs the date of each hour. Add a column of times.")
    if len(series) < SHORTEST_YEAR_HOURS:
        raise InputError(f"A fit needs a whole year, to see every season. These series have {len(series):,} hours.")
    return clock


def _refuse_too_many(series_count: int) -> None:
    limits.within(series_count, limits.FITTED_SERIES, "The fit", "series", "Choose fewer.")
