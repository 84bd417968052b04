"""Keeps what was read from disk, so that variants of a scenario share it, even on a machine that lacks the files."""

from dataclasses import dataclass, field
from pathlib import Path

from abm.common import limits
from abm.common.arrays import Floats
from abm.scenario.keys.schema import Series, Timeline
from abm.series.clock import Clock
from abm.series.reading import Reader, Reading
from abm.series.source import Source
from abm.series.synthetic.generator import PROFILES, Profile, generate
from abm.series.tables.text import find_files, read_bytes


@dataclass(eq=False)
class DataCache:
    """For one scenario file. Paths are kept as text, which any system can unpickle."""

    _readings: dict[str, Reading] = field(default_factory=dict)
    _profiles: dict[str, tuple[Profile, str]] = field(default_factory=dict)
    _weather: dict[str, tuple[object, dict[str, Floats]]] = field(default_factory=dict)
    """The latest of each profile."""

    def reading(self, reader: Reader, form: Series, record: Timeline, is_power: bool) -> Reading:
        key = f"{form.model_dump_json(include=set(Source.model_fields))} {record.timezone} {record.fill_gaps_hours}"
        key += f" {is_power} {form.scale is None}"
        if key not in self._readings:
            self._readings[key] = reader.read(form, is_power, is_scaled=form.scale is not None)
        return self._readings[key]

    def profile(self, name: str, folder: Path) -> tuple[Profile, Path]:
        if name not in self._profiles:
            path = PROFILES.get(name) or find_files([name], folder)[0]
            self._profiles[name] = Profile.from_json(read_bytes(path, limits.PROFILE_BYTES), path.name), str(path)
        return self._profiles[name][0], Path(self._profiles[name][1])

    def weather(self, name: str, clock: Clock, seed: int) -> dict[str, Floats]:
        wanted, latest = (seed, clock.minutes.tobytes()), self._weather.get(name)
        if latest is None or latest[0] != wanted:
            latest = self._weather[name] = wanted, generate(self._profiles[name][0], clock, seed)
        return latest[1]

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_weather": {}}
