"""Turns every hourly quantity of a scenario into an array over one shared record of hours."""

import hashlib
import math
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from abm.common import limits
from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.errors import InputError, suggest
from abm.common.fields import LARGEST
from abm.scenario.files.document import Document, Key
from abm.scenario.hourly.cache import DataCache
from abm.scenario.hourly.file_series import FileSeries
from abm.scenario.keys.schema import Series, Spec, Synthetic, Timeline
from abm.series.clock import Clock
from abm.series.reading import LITTLE_OVER, LITTLE_UNDER
from abm.series.synthetic.generator import PROFILES
from abm.series.synthetic.shapes import availability_to_mean, duration_curve, scale_to_mean

PRICE_KEYS = ("price", "variable_cost_per_mwh")


def hourly_quantities(spec: Spec) -> dict[Key, float | Series]:
    found: dict[Key, float | Series] = {("market", "min_synchronous_mw"): spec.market.min_synchronous_mw}
    for name, zone in spec.zones.items():
        found["zones", name, "demand_mw"] = zone.demand_mw
    for key, market in spec.outside_markets.items():
        found |= {(*key, field): math.inf if value is None else value for field, value in market}
    for name, link in spec.links.items():
        found["links", name, "capacity_mw"] = link.capacity_mw
    for name, plant in spec.plants.items():
        found["plants", name, "capacity_mw"] = plant.capacity_mw or 0.0
        found["plants", name, "variable_cost_per_mwh"] = plant.variable_cost_per_mwh
    for name, site in spec.sites.items():
        found["sites", name, "availability"] = site.availability
    return found


class Record:
    """`values` holds a read-only array for each hourly key. A trade limit that is not given is infinite."""

    def __init__(self, document: Document, spec: Spec, folder: Path, data_cache: DataCache) -> None:
        self._document, self._spec, self._folder, self._data_cache = document, spec, folder, data_cache
        self._generated: dict[str, dict[str, Floats]] = {}
        self._notes: list[str] = []
        self._files = FileSeries(document, spec, folder, quantities := hourly_quantities(spec), data_cache)
        self.hashes, self.files = dict(self._files.hashes), list(self._files.paths)
        self.readings, self.dated_clock = self._files.readings, self._files.clock
        self.hours = self._files.hours or HOURS_PER_YEAR * spec.synthetic.years
        limits.within(
            self.hours * len(quantities),
            limits.HOURLY_VALUES,
            document.name,
            "hourly values",
            "Use fewer weather years.",
        )
        self.values = {key: self._resolve(key, form) for key, form in quantities.items()}
        series = [form for form in quantities.values() if isinstance(form, Series)]
        self.warnings = [
            *self._files.warnings(uses_clock="_clock" in vars(self)),
            *self._notes,
            *self._warnings(series),
        ]

    @property
    def origin(self) -> str:
        """Where the hourly data comes from, as every result table states it."""
        made_up = [one.is_synthetic for one in self.readings.values()] + [True] * len(self._generated)
        if any(made_up):
            return "synthetic" if all(made_up) else "partly synthetic"
        return "files" if made_up else "formula"

    @cached_property
    def _clock(self) -> Clock:
        if not self.readings:
            return Clock.of_plain_years(self._spec.synthetic.years)
        if self.dated_clock is None:
            raise InputError(
                "this needs the date of each hour, and no file gives it. Add a column of times, or for a year from "
                "1 January set record.match to calendar."
            )
        return self.dated_clock

    def _resolve(self, key: Key, form: float | Series) -> Floats:
        if not isinstance(form, Series):
            if math.isfinite(form):
                self._check_range(key, form, np.array([form]))
            return np.broadcast_to(np.float64(form), self.hours)
        is_availability = key[-1] == "availability"
        with self._document.blame(key):
            values = self.readings[key].hours.values if form.file else self._formula(form)
        # An availability from a file was scaled before it was clipped.
        values = values * (1.0 if form.scale is None or (form.file and is_availability) else form.scale)
        if is_availability and form.synthetic and form.synthetic not in PROFILES:
            values = self._clipped(key, values)
        self._check_range(key, form, values)
        if form.mean is not None:
            with self._document.blame((*key, "mean")):
                values = (availability_to_mean if is_availability else scale_to_mean)(values, form.mean)
            self._check_range(key, form, values)
        values.flags.writeable = False
        return values[: self.hours]

    def _clipped(self, key: Key, values: Floats) -> Floats:
        """A fit keeps what its file had a little beyond 0 to 1."""
        clipped = np.clip(values, 0, 1)
        if values.min() < LITTLE_UNDER or values.max() > LITTLE_OVER or np.array_equal(clipped, values):
            return values
        self._notes.append(
            f"{'.'.join(key)} is a little beyond 0 to 1 in {np.sum(clipped != values):,} hours, and is clipped."
        )
        return clipped

    def _formula(self, form: Series) -> Floats:
        if form.by_month is not None:
            return np.array(form.by_month)[self._clock.month]
        if form.duration_slope is not None:
            return duration_curve(form.duration_slope, self.hours)
        columns = self._generate(str(form.synthetic))
        for column in form.column or ():
            if column not in columns:
                raise InputError(
                    f'the synthetic profile {form.synthetic} has no "{column}". {suggest(column, columns)}'
                )
        return np.asarray(np.sum([columns[column] for column in form.column or ()], axis=0))

    def _generate(self, name: str) -> dict[str, Floats]:
        if name not in self._generated:
            if name not in PROFILES and not name.lower().endswith(".json"):
                raise InputError(f'there is no synthetic profile "{name}". {suggest(name, PROFILES)}')
            profile, path = self._data_cache.profile(name, self._folder)
            if self.hours < HOURS_PER_YEAR - 48:
                raise InputError(f"synthetic series need a whole year, but the files have {self.hours:,} hours.")
            # A profile and a `mean` describe whole years, and would bias a record with more of one season.
            self._generated[name] = self._data_cache.weather(
                name, self._clock.to_whole_years(), self._spec.synthetic.seed
            )
            self.hashes[f"synthetic:{name}"] = hashlib.sha256(profile.to_json().encode()).hexdigest()
            self.files += [] if name in PROFILES else [path.absolute()]
        return self._generated[name]

    def _check_range(self, key: Key, form: float | Series, values: Floats) -> None:
        if key[-1] == "availability":
            low, high, rule = 0.0, 1.0, "It is a share of capacity, so it must be between 0 and 1 (40% is 0.4)."
        elif key[-1] in PRICE_KEYS:
            low, high, rule = -LARGEST, LARGEST, f"It must be within {LARGEST:g} of zero."
        else:
            low, high, rule = 0.0, LARGEST, f"It must be 0 or more{'' if values.min() < 0 else ', and far smaller'}."
        wrong = np.flatnonzero((values < low) | (values > high))
        if len(wrong) == 0:
            return
        hour, where = int(wrong[0]), ""
        if isinstance(form, Series):
            where = f" at {self.readings[key].place(hour)}" if form.file else f" in hour {hour + 1:,}"
            where += "" if form.scale is None else ", once scaled"
        raise self._document.fault(key, f"is {values[hour]:g}{where}. {rule}")

    def _warnings(self, series: list[Series]) -> Iterator[str]:
        years = self.hours / HOURS_PER_YEAR
        if years < 0.9:
            yield (
                f"The record has only {self.hours:,} hours, which is not a whole number of years. Yearly figures are "
                f"scaled up from it {1 / years:,.3g} times, as if the rest of the year were the same."
            )
        elif abs(years - max(1, round(years))) > 0.05:
            yield (
                f"The {self.hours:,}-hour record is not a whole number of years. "
                "Yearly figures are scaled from it, so the seasons are not weighted evenly."
            )
        if self._generated and len(self._generated) + bool(self.readings) > 1:
            yield "Synthetic series keep their correlation only with other series of the same profile."
        sloped = [form.duration_slope is not None for form in series]
        if any(sloped) and not all(sloped):
            yield "A duration_slope series falls steadily through the record, whatever the other series do by season."
        if any(sloped) and (self._spec.storage or any(site.storage for site in self._spec.sites.values())):
            yield "A duration_slope series is one long windy spell and one long calm, so storage cycles only once."
        if self._spec.record != Timeline() and not self.readings:
            yield "The `record` settings have no effect, as no series comes from a file."
        if self._spec.synthetic != Synthetic() and not self._generated:
            yield "The `synthetic` settings have no effect, as no series is synthetic."
        elif self.readings and self._spec.synthetic.years > 1:
            yield "synthetic.years has no effect, as the files set the length of the record."
