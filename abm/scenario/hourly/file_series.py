"""Reads all of a scenario's series that come from files, and lines them up on the same hours."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from abm.common.errors import InputError
from abm.scenario.files.document import Document, Key
from abm.scenario.hourly.cache import DataCache
from abm.scenario.hourly.quantities import is_availability
from abm.scenario.keys.schema import Series, Spec, Timeline
from abm.series.align import Period, align
from abm.series.clock import Clock
from abm.series.reading import Reader, Reading
from abm.series.synthetic.generator import PROFILE_ZONES


class FileSeries:
    """Those of the given series that come from files, read and cut to the hours that they share."""

    def __init__(
        self, document: Document, spec: Spec, folder: Path, all_series: Mapping[Key, Series], data_cache: DataCache
    ) -> None:
        self._document = document
        self._series = {key: series for key, series in all_series.items() if series.file}
        self.readings = self._read(spec.record, folder, data_cache)
        """How each series was read, with its values."""
        hashes = {Path(path): digest for reading in self.readings.values() for path, digest in reading.hashes.items()}
        self.paths = [path.absolute() for path in hashes]
        self.hashes = {_relative(path, folder): digest for path, digest in hashes.items()}
        """The SHA-256 of each file, by its path from the scenario's folder."""
        self.hours = 0
        """The length of the record, which is 0 if no series comes from a file."""
        self.clock: Clock | None = None
        """The local time of each hour, if the files give dates."""
        self._alignment_notes: list[str] = []
        self._clock_warning = ""
        self._has_series_placed_by_clock = False
        if self.readings:
            self._align(_period(spec.record, all_series.values()))

    def _read(self, timeline: Timeline, folder: Path, data_cache: DataCache) -> dict[Key, Reading]:
        reader = Reader(folder, timeline.timezone, timeline.fill_gaps_hours)
        readings = {}
        for key, series in self._series.items():
            with self._document.blame(key):
                reading = data_cache.reading(reader, series, timeline, _is_power(key, series))
                if reading.is_availability and not is_availability(key):
                    raise InputError(f"{reading.name} is a share of capacity, so it can only be an availability.")
            readings[key] = reading
        return readings

    def _align(self, period: Period) -> None:
        """Cuts the readings to the same hours. Only then are they judged, as a fault in other hours does no harm."""
        try:
            aligned = align(self.readings, period)
        except InputError as error:
            raise InputError(f"{self._document.name}: {error}") from None
        has_undated_series = not all(reading.hours.is_dated for reading in self.readings.values())
        self._has_series_placed_by_clock = period.by_calendar and has_undated_series
        self.hours = len(aligned.timeline.values)
        self.clock = aligned.clock
        self._alignment_notes = aligned.notes
        self._clock_warning = aligned.clock_warning
        for key, reading in aligned.readings.items():
            scale = self._series[key].scale
            with self._document.blame(key):
                reading.refuse_breaks()
                if is_availability(key):
                    reading = reading.as_availability(1.0 if scale is None else _without_negative_zero(scale))
            self.readings[key] = reading

    def warnings(self, uses_clock: bool) -> Iterator[str]:
        """The warnings from reading the files. One that applies to several series of a file is given once.

        `uses_clock` says whether any other series follows the local clock. A guess at the time zone may then matter.
        """
        series_names: dict[tuple[str, str], list[str]] = {}
        for key, reading in self.readings.items():
            for warning in _reading_warnings(key, self._series[key], reading):
                series_names.setdefault((reading.about["Files"], warning), []).append(reading.name)
        for (files, warning), names in series_names.items():
            subject = names[0] if len(set(names)) == 1 else files
            yield f"{subject}: {warning}"
        yield from self._alignment_notes
        if self._clock_warning and (uses_clock or self._has_series_placed_by_clock):
            yield self._clock_warning


def _period(timeline: Timeline, all_series: Iterable[Series]) -> Period:
    """The hours that the `record` section asks for. A built-in synthetic profile hints at the local time zone."""
    profile_zones = [PROFILE_ZONES[series.synthetic] for series in all_series if series.synthetic in PROFILE_ZONES]
    likely_zone = profile_zones[0] if profile_zones else None
    return Period(timeline.start, timeline.end, timeline.match == "calendar", timeline.timezone, likely_zone)


def _reading_warnings(key: Key, series: Series, reading: Reading) -> Iterator[str]:
    yield from reading.warnings
    # The file's unit matters only if its numbers are used as they are written.
    is_rescaled = series.scale is not None or series.mean is not None
    is_already_a_share = is_availability(key) and not series.has_capacity
    if not is_rescaled and not is_already_a_share:
        yield from reading.unit_warnings
    if reading.unconverted and series.scale is not None and _is_power(key, series):
        yield from reading.unconverted.scale_warnings(series.scale)


def _is_power(key: Key, series: Series) -> bool:
    """Whether the file's numbers stand for MW. A price does not, nor does an availability that is already a share."""
    if is_availability(key):
        return series.has_capacity or series.scale is not None
    return key[-1].endswith("_mw")


def _without_negative_zero(number: float) -> float:
    return 0.0 if number == 0 else number


def _relative(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
