"""Reads all of a scenario's series that come from files, and lines them up."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from abm.common.errors import InputError
from abm.scenario.files.document import Document, Key
from abm.scenario.hourly.cache import DataCache
from abm.scenario.keys.schema import Series, Spec
from abm.series.align import Period, align
from abm.series.clock import Clock
from abm.series.reading import Reader, Reading
from abm.series.synthetic.generator import PROFILE_ZONES


class FileSeries:
    """`hours` is 0 if there is none."""

    def __init__(
        self,
        document: Document,
        spec: Spec,
        folder: Path,
        quantities: Mapping[Key, float | Series],
        data_cache: DataCache,
    ) -> None:
        self._forms = {key: form for key, form in quantities.items() if isinstance(form, Series) and form.file}
        wanted, reader = spec.record, Reader(folder, spec.record.timezone, spec.record.fill_gaps_hours)
        self.readings: dict[Key, Reading] = {}
        for key, form in self._forms.items():
            with document.blame(key):
                self.readings[key] = data_cache.reading(reader, form, wanted, _is_power(key, form))
                if self.readings[key].is_availability and key[-1] != "availability":
                    raise InputError(
                        f"{self.readings[key].name} is a share of capacity, so it can only be an availability."
                    )
        hashes = {Path(path): digest for one in self.readings.values() for path, digest in one.hashes.items()}
        self.paths = [path.absolute() for path in hashes]
        self.hashes = {_relative(path, folder): digest for path, digest in hashes.items()}
        self.hours, self._notes, self._clock_doubt = 0, list[str](), ""
        self.clock: Clock | None = None
        self._follows_clock = False
        if not self.readings:
            return
        homes = (PROFILE_ZONES.get(str(form.synthetic)) for form in quantities.values() if isinstance(form, Series))
        period = Period(
            wanted.start, wanted.end, wanted.match == "calendar", wanted.timezone, next(filter(None, homes), None)
        )
        try:
            aligned = align(self.readings, period)
        except InputError as error:
            raise InputError(f"{document.name}: {error}") from None
        if period.by_calendar and not all(one.hours.is_dated for one in self.readings.values()):
            self._follows_clock = True
        self.hours, self.clock = len(aligned.timeline.values), aligned.clock
        self._notes, self._clock_doubt = aligned.notes, aligned.clock_doubt
        for key, reading in aligned.readings.items():
            with document.blame(key):
                reading.refuse_breaks()
                scale = 1.0 if self._forms[key].scale is None else self._forms[key].scale or 0.0
                self.readings[key] = reading.as_availability(scale) if key[-1] == "availability" else reading

    def warnings(self, uses_clock: bool) -> Iterator[str]:
        """What is said of several series of one file is said once."""
        names: dict[tuple[str, str], list[str]] = {}
        for key, reading in self.readings.items():
            form = self._forms[key]
            is_as_written = (
                form.scale is None and form.mean is None and (key[-1] != "availability" or form.has_capacity)
            )
            notes = [*reading.warnings, *(reading.unit_doubts if is_as_written else ())]
            if reading.unconverted and form.scale is not None and _is_power(key, form):
                notes += reading.unconverted.doubts_of(form.scale)
            for note in notes:
                names.setdefault((reading.about["Files"], note), []).append(reading.name)
        for (files, note), found in names.items():
            yield f"{found[0] if len(set(found)) == 1 else files}: {note}"
        yield from self._notes
        if (uses_clock or self._follows_clock) and self._clock_doubt:
            yield self._clock_doubt


def _is_power(key: Key, form: Series) -> bool:
    """Whether the file's numbers stand for MW. A price does not, nor does an availability that is already a share."""
    return key[-1].endswith("_mw") or (key[-1] == "availability" and (form.has_capacity or form.scale is not None))


def _relative(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
