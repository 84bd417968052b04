"""The cache of what a scenario reads from disk, which the variants of that scenario in a sweep share."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from abm.common import limits
from abm.common.arrays import Floats
from abm.scenario.keys.schema import Series, Timeline
from abm.series.clock import Clock
from abm.series.reading import Reader, Reading
from abm.series.source import Source
from abm.series.synthetic.generator import PROFILES, Profile, generate
from abm.series.tables.text import find_files, read_bytes


class _ProfileFile(NamedTuple):
    profile: Profile
    path: str
    """The path is kept as text, as a Windows `Path` cannot be unpickled on Linux, nor the reverse."""


class _GeneratedWeather(NamedTuple):
    """The series that were generated from a profile, with the seed and the times that they were generated for."""

    seed: int
    times: bytes
    columns: dict[str, Floats]


@dataclass(eq=False)
class DataCache:
    """The data files and synthetic profiles that one scenario file has read, and the weather last made from each.

    It is pickled and sent to a sweep's workers, which can then load the scenario on a machine that lacks the files.
    """

    _readings: dict[str, Reading] = field(default_factory=dict)
    _profiles: dict[str, _ProfileFile] = field(default_factory=dict)
    _latest_weather: dict[str, _GeneratedWeather] = field(default_factory=dict)

    def reading(self, reader: Reader, series: Series, timeline: Timeline, is_power: bool) -> Reading:
        """A series from a file. It is read again only if a key that bears on the reading has changed."""
        is_scaled = series.scale is not None
        file_keys = series.model_dump_json(include=set(Source.model_fields))
        cache_key = f"{file_keys} {timeline.timezone} {timeline.fill_gaps_hours} {is_power} {is_scaled}"
        if cache_key not in self._readings:
            self._readings[cache_key] = reader.read(series, is_power, is_scaled=is_scaled)
        return self._readings[cache_key]

    def profile(self, name: str, folder: Path) -> tuple[Profile, Path]:
        """A synthetic profile and its file. `name` is that of a built-in profile, or a path from `folder`."""
        if name not in self._profiles:
            path = PROFILES.get(name) or find_files([name], folder)[0]
            profile = Profile.from_json(read_bytes(path, limits.PROFILE_BYTES), path.name)
            self._profiles[name] = _ProfileFile(profile, str(path))
        cached = self._profiles[name]
        return cached.profile, Path(cached.path)

    def weather(self, name: str, clock: Clock, seed: int) -> dict[str, Floats]:
        """The synthetic series, by column, of a profile that `profile` has already read."""
        times = clock.minutes.tobytes()
        latest = self._latest_weather.get(name)
        if latest is None or latest.seed != seed or latest.times != times:
            latest = _GeneratedWeather(seed, times, generate(self._profiles[name].profile, clock, seed))
            self._latest_weather[name] = latest
        return latest.columns

    def __getstate__(self) -> dict[str, object]:
        # The weather is large, and a worker can generate it from the profile.
        return {**vars(self), "_latest_weather": {}}
