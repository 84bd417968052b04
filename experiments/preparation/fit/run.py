"""`gridentry fit`: fits the synthetic generator to a user's series, and says how well it fits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.common import limits
from abm.common.arrays import HOURS_PER_YEAR, Floats, hours_past_whole_years, weather_years
from abm.common.ranges import check_whole_number
from abm.scenario.hourly.record import hourly_quantities
from abm.scenario.keys.schema import Series
from abm.scenario.load import portable_keys
from abm.series.align import Period, align
from abm.series.clock import Clock
from abm.series.reading import Reader
from abm.series.resampling import Hours
from abm.series.synthetic.fit import fit_profile
from abm.series.synthetic.generator import generate
from abm.series.synthetic.misfit import LIMITS, misfit
from abm.series.values.columns import ColumnNeededError
from experiments.common import memory_needs
from experiments.preparation.fit.result import DIGITS, FILES, Fit, RealSeries
from experiments.preparation.series import Files, source_of


def fit(
    source: Scenario | Files, columns: Sequence[str] | None = None, *, years: int = 10, seed: int = 0, **keys: object
) -> Fit:
    """Fits all of a scenario's series that come from files, or some columns of one table, and makes weather years.

    `keys` are those of `read_series`. With no `columns`, every column of numbers is fitted.
    """
    check_whole_number("years", years, 1)
    check_whole_number("seed", seed, 0)
    limits.within(years, limits.HOURS // HOURS_PER_YEAR, "years", "weather years", "Ask for fewer.")
    if not isinstance(source, Scenario):
        real = _of_files(source, [columns] if isinstance(columns, str) else columns, keys)
    elif columns or any(value is not None for value in keys.values()):
        raise InputError("A scenario already says which series it has, and how to read them. Give no more than it.")
    else:
        real = _of_scenario(source, {"years": years, "seed": seed})
    clock = _checked_clock(real)
    memory_needs.check_fit(real.series.shape[1], len(clock), years)
    if past := hours_past_whole_years(len(clock)):
        clock = Clock(clock.minutes[past:])
        note = (
            f"Only whole years are fitted, so that each season counts alike. That leaves out the first {past:,} hours."
        )
        series = real.series[past:].reset_index(drop=True)
        real = replace(real, series=series, clock=clock, warnings=(*real.warnings, note))
    profile = fit_profile({str(name): values.to_numpy() for name, values in real.series.items()}, clock, DIGITS)
    times = pd.date_range("2001", str(2001 + years), freq="h", inclusive="left", name="time")
    made_clock = Clock(times.to_numpy("datetime64[m]").astype(np.int64))
    made = pd.DataFrame(generate(profile, made_clock, seed), times)
    gaps = misfit(real.series, clock, made.reset_index(drop=True), made_clock)
    sides = {"real": real.series, "synthetic": made}
    columns_by_name = {f"{side}_mean": frame.mean() for side, frame in sides.items()}
    columns_by_name |= {f"{side}_yearly_spread": frame.apply(_yearly_spread) for side, frame in sides.items()}
    table = pd.concat([pd.DataFrame(columns_by_name), gaps], axis=1).rename_axis("series")
    return Fit(table, made, (*real.warnings, *_warnings(table)), real, profile)


def _of_files(files: Files, columns: Sequence[str] | None, keys: dict[str, object]) -> RealSeries:
    reader = Reader(Path())
    _refuse_too_many(len(columns or ()))
    try:
        readings = {name: reader.read(source_of(files, column=name, **keys)) for name in columns or ()}
        readings = readings or {"value": reader.read(source_of(files, **keys))}
    except ColumnNeededError as error:
        _refuse_too_many(len(error.columns))
        readings = {name: reader.read(source_of(files, column=name, **keys)) for name in error.columns}
    aligned = align(readings, Period())
    found = {name: one.as_availability() if one.is_availability else one for name, one in aligned.readings.items()}
    for one in found.values():
        one.refuse_breaks()
    notes = [*aligned.notes, *(f"{one.name}: {note}" for one in found.values() for note in one.warnings)]
    notes += _doubt_of_clock(aligned.clock, aligned.timeline, "`timezone`")
    series = pd.DataFrame({name: one.hours.values for name, one in found.items()})
    if clash := {"time", "data"} & set(series):
        raise InputError(f'A series cannot be named "{clash.pop()}", as synthetic.csv has such a column. Rename it.')
    return RealSeries(series, aligned.clock, tuple(reader.hashes), tuple(notes))


def _of_scenario(scenario: Scenario, synthetic: dict[str, int]) -> RealSeries:
    """A column that serves several keys is fitted once, and keeps each key's scale or mean."""
    if not scenario.readings:
        raise InputError(f"{scenario.name} takes no series from a file, so there is nothing to fit.")
    study = portable_keys(scenario)
    study.pop("record", None)
    series: dict[str, Floats] = {}
    for key, form in hourly_quantities(scenario.spec).items():
        if not isinstance(form, Series) or not form.file:
            continue
        section = reduce(getitem, key[:-1], study)
        values = scenario.readings[key].hours.values
        if np.ptp(values) == 0:
            section[key[-1]] = float(scenario.hourly[key][0])
            continue
        own = "".join(form.column or ()) if len(form.column or ()) == 1 else ""
        own = ".".join(key[1:]) if own in ("", "time", "data", *series) else own
        name = next((name for name, other in series.items() if np.array_equal(other, values)), own)
        series[name] = values
        # An availability's reading is already scaled.
        level = form.model_dump(include={"mean"} if key[-1] == "availability" else {"mean", "scale"}, exclude_none=True)
        section[key[-1]] = {"synthetic": FILES[0], "column": name, **level}
    hours = max((one.hours for one in scenario.readings.values()), key=lambda one: one.offset is not None)
    warnings = *scenario.warnings, *_doubt_of_clock(scenario.clock, hours, "record.timezone")
    return RealSeries(pd.DataFrame(series), scenario.clock, scenario.files, warnings, study | {"synthetic": synthetic})


def _doubt_of_clock(clock: Clock | None, hours: Hours, key: str) -> list[str]:
    is_utc = clock is not None and hours.offset is not None and np.array_equal(clock.minutes, hours.starts)
    return [f"The times are in UTC, so the profile's hours are too. For another local clock, give {key}."] * is_utc


def _refuse_too_many(series: int) -> None:
    limits.within(series, limits.FITTED_SERIES, "The fit", "series", "Choose fewer.")


def _checked_clock(real: RealSeries) -> Clock:
    if real.series.empty or (flat := list(real.series.columns[real.series.nunique() == 1])):
        which = "every series" if real.series.empty else ", ".join(flat)
        raise InputError(f"There is nothing to fit in {which}, as it never changes. Choose others with `column`.")
    _refuse_too_many(real.series.shape[1])
    if real.clock is None:
        raise InputError("A fit needs the date of each hour. Add a column of times.")
    if len(real.series) < HOURS_PER_YEAR - 48:
        raise InputError(
            f"A fit needs a whole year, to see every season. These series have {len(real.series):,} hours."
        )
    return real.clock


def _yearly_spread(values: "pd.Series[float]") -> float:
    """The standard deviation of the years' means, as a share of the mean."""
    means = [part.mean() for part in np.array_split(values.to_numpy(), weather_years(len(values)))]
    return float(np.std(means, ddof=1) / abs(np.mean(means))) if len(means) > 2 and np.mean(means) else np.nan


def _warnings(table: pd.DataFrame) -> Iterator[str]:
    for kind, most in LIMITS.items():
        if poor := list(table.index[table[kind] > most]):
            yield f"The {kind} gap is over {most:g} for {', '.join(poor[:8])}. The built-in profiles all fit better."
    if table["real_yearly_spread"].isna().all():
        yield (
            "Fewer than three years cannot show how much real years differ. The synthetic ones differ by chance alone."
        )
    elif calm := list(table.index[table["synthetic_yearly_spread"] < 0.6 * table["real_yearly_spread"]]):
        yield (
            f"Real years differ more than the synthetic ones for {', '.join(calm[:8])}. "
            "Trends and long swings are not fitted."
        )
