"""Refuses a scenario whose hourly data is too large, before that data is made."""

from collections.abc import Mapping
from pathlib import Path

from abm.common import limits, memory
from abm.common.arrays import HOURS_PER_YEAR
from abm.scenario.files.document import Document, Key
from abm.scenario.hourly.cache import DataCache
from abm.scenario.hourly.file_series import FileSeries
from abm.scenario.hourly.record import hourly_quantities
from abm.scenario.keys.schema import Series, Spec

SMALLER = (
    "Use fewer weather years (synthetic.years, or record.start and record.end for files), or merge sites, zones or "
    "plants."
)


def data_bytes(spec: Spec, hours: int) -> int:
    """The memory that a loaded scenario holds: each series, and each site's output after losses."""
    series = sum(isinstance(form, Series) for form in hourly_quantities(spec).values())
    return (series + len(spec.sites)) * hours * memory.BYTES_A_VALUE


def size_in_words(spec: Spec, hours: int) -> str:
    counts = {"site": len(spec.sites), "zone": len(spec.zones), "plant": len(spec.plants)}
    parts = [f"{count:,} {name}{'s' * (count > 1)}" for name, count in counts.items() if count]
    return f"{', '.join(parts)} and {hours:,} hours"


def check_size(document: Document, spec: Spec, folder: Path, data_cache: DataCache) -> None:
    quantities = hourly_quantities(spec)
    from_files = {key: form for key, form in quantities.items() if isinstance(form, Series) and form.file}
    if not from_files:
        hours = HOURS_PER_YEAR * spec.synthetic.years
    elif len(quantities) * limits.HOURS > limits.HOURLY_VALUES or data_bytes(spec, limits.HOURS) > memory.room().bytes:
        hours = FileSeries(document, spec, folder, _one_of_each_kind(from_files), data_cache).hours
    else:
        return  # Even the longest record would fit, so no file is read twice to find its length.
    limits.within(len(quantities) * hours, limits.HOURLY_VALUES, document.name, "hourly values", SMALLER)
    memory.require(data_bytes(spec, hours), f"{document.name}, with {size_in_words(spec, hours)},", SMALLER)


def _one_of_each_kind(series: Mapping[Key, Series]) -> dict[Key, Series]:
    """One demand, one price, one availability and so on. The hours that they share stand for those that all do."""
    chosen = {key[-1]: key for key in series}
    return {key: series[key] for key in chosen.values()}
