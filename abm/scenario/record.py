"""Turns every hourly quantity of a scenario into an array over one shared record of hours."""

import hashlib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np

from abm.arrays import HOURS_PER_YEAR, Floats
from abm.errors import InputError, suggest
from abm.scenario.document import Document, Key
from abm.scenario.fields import LARGEST
from abm.scenario.schema import Series, Spec
from abm.series.clock import Clock
from abm.series.shapes import availability_to_mean, duration_curve, scale_to_mean
from abm.series.synthetic import PROFILES, Profile, generate
from abm.series.table import Table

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

    def __init__(self, document: Document, spec: Spec, folder: Path) -> None:
        self._document, self._spec = document, spec
        self._tables: dict[str, Table] = {}
        self._generated: dict[str, dict[str, Floats]] = {}
        self.hashes: dict[str, str] = {}
        self.files: list[Path] = []
        quantities = hourly_quantities(spec)
        series = {key: form for key, form in quantities.items() if isinstance(form, Series)}
        for key, form in series.items():
            if form.file is not None and form.file not in self._tables:
                with self._blame((*key, "file")):
                    self._open(form.file, folder)
        if self._tables:
            self.hours = len(next(iter(self._tables.values())))
        else:
            self.hours = HOURS_PER_YEAR * spec.synthetic.years
        self.values = {key: self._resolve(key, form) for key, form in quantities.items()}
        self.warnings = list(self._warnings(list(series.values())))

    @property
    def origin(self) -> str:
        """Where the hourly data comes from, as every result table states it."""
        if self._generated:
            return "partly synthetic" if self._tables else "synthetic"
        return "files" if self._tables else "formula"

    @contextmanager
    def _blame(self, key: Key) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self._document.fault(key, f": {error}") from None

    def _open(self, file: str, folder: Path) -> None:
        table = Table(folder / file)
        for other in self._tables.values():
            if len(table) != len(other):
                raise InputError(
                    f"{table.name} has {len(table):,} hours, but {other.name} has {len(other):,}. "
                    "All series must have the same length: cut them to the same hours."
                )
            if table.clock and other.clock and table.clock.stamps[0] != other.clock.stamps[0]:
                raise InputError(
                    f"{table.name} starts at {table.clock.stamps[0].isoformat()}, but {other.name} starts at "
                    f"{other.clock.stamps[0].isoformat()}. All series must cover the same hours."
                )
        self._tables[file] = table
        self.hashes[file] = table.sha256
        self.files.append((folder / file).absolute())

    @cached_property
    def _clock(self) -> Clock:
        if not self._tables:
            return Clock.of_plain_years(self._spec.synthetic.years)
        clocks = [(table.name, table.clock) for table in self._tables.values() if table.clock]
        if not clocks:
            raise InputError("this needs the date of each hour, and no file gives it. Add a column named time.")
        first_name, first = clocks[0]
        for name, clock in clocks[1:]:
            if not np.array_equal(clock.hour, first.hour):
                raise InputError(
                    f"this needs one local clock, but {first_name} and {name} use different UTC offsets. "
                    "Write both in the same one."
                )
        return first

    def _resolve(self, key: Key, form: float | Series) -> Floats:
        if isinstance(form, Series):
            is_availability = key[-1] == "availability"
            with self._blame(key):
                values = self._source(form) * (1.0 if form.scale is None else form.scale)
            self._check_range(key, form, values)
            if form.mean is not None:
                with self._blame((*key, "mean")):
                    values = (availability_to_mean if is_availability else scale_to_mean)(values, form.mean)
        else:
            values = np.full(self.hours, form)
            if math.isfinite(form):
                self._check_range(key, form, values)
        values.flags.writeable = False
        return values

    def _source(self, form: Series) -> Floats:
        column = str(form.column)
        if form.file is not None:
            return self._tables[form.file].column(column)
        if form.by_month is not None:
            return np.array(form.by_month)[self._clock.month]
        if form.duration_slope is not None:
            return duration_curve(form.duration_slope, self.hours)
        columns = self._generate(str(form.synthetic))
        if column not in columns:
            raise InputError(f'the synthetic profile {form.synthetic} has no "{column}". {suggest(column, columns)}')
        return columns[column]

    def _generate(self, name: str) -> dict[str, Floats]:
        if name not in PROFILES:
            raise InputError(f'there is no synthetic profile "{name}". {suggest(name, PROFILES)}')
        if name not in self._generated:
            if self.hours < HOURS_PER_YEAR:
                raise InputError(f"synthetic series need a whole year, but the files have {self.hours:,} hours.")
            profile = Profile.from_json(PROFILES[name].read_bytes())
            self._generated[name] = generate(profile, self._clock, self._spec.synthetic.seed)
            self.hashes[f"synthetic:{name}"] = hashlib.sha256(profile.to_json().encode()).hexdigest()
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
            table = self._tables.get(form.file or "")
            where = f" at line {table.line_of(hour)} of {table.name}" if table else f" in hour {hour + 1:,}"
            where += "" if form.scale is None else ", once scaled"
        raise self._document.fault(key, f"is {values[hour]:g}{where}. {rule}")

    def _warnings(self, series: list[Series]) -> Iterator[str]:
        for table in self._tables.values():
            if table.clock is None:
                yield f"{table.name} has no column named time, so its rows are taken as consecutive hours."
        years = self.hours / HOURS_PER_YEAR
        if abs(years - max(1, round(years))) > 0.05:
            yield (
                f"The {self.hours:,}-hour record is not a whole number of years. "
                "Yearly figures are scaled from it, so the seasons are not weighted evenly."
            )
        if self._generated and len(self._generated) + bool(self._tables) > 1:
            yield "Synthetic series keep their correlation only with other series of the same profile."
        sloped = [form.duration_slope is not None for form in series]
        if any(sloped) and not all(sloped):
            yield "A duration_slope series falls steadily through the record, whatever the other series do by season."
        if any(sloped) and (self._spec.storage or any(site.storage for site in self._spec.sites.values())):
            yield "A duration_slope series is one long windy spell and one long calm, so storage cycles only once."
        if self._spec.synthetic.model_fields_set and not self._generated:
            yield "The `synthetic` settings have no effect, as no series is synthetic."
        elif self._tables and self._spec.synthetic.years > 1:
            yield "synthetic.years has no effect, as the files set the length of the record."
