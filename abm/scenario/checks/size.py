"""Refuses a scenario whose hourly data is too large, before that data is made."""

from collections.abc import Mapping
from pathlib import Path

from abm.common import limits, memory
from abm.common.arrays import HOURS_PER_YEAR
from abm.scenario.files.document import Document, Key
from abm.scenario.hourly.cache import DataCache
from abm.scenario.hourly.file_series import FileSeries
from abm.scenario.hourly.quantities import hourly_quantities, hourly_series
from abm.scenario.keys.schema import Series, Spec

SMALLER = (
    "Use fewer weather years (synthetic.years, or record.start and record.end for files), or merge sites, zones or "
    "plants."
)
"""The last sentence of an error about a scenario's size, which says how to make it smaller."""


def check_size(document: Document, spec: Spec, folder: Path, data_cache: DataCache) -> None:
    """Refuses a scenario whose hourly data would pass the limit on values, or would not fit in the free memory."""
    from_files = {key: series for key, series in hourly_series(spec).items() if series.file}
    if not from_files:
        hours = HOURS_PER_YEAR * spec.synthetic.years
    elif _longest_record_fits(spec):
        return  # There is no need to read any file twice to find its length.
    else:
        hours = FileSeries(document, spec, folder, _one_of_each_kind(from_files), data_cache).hours
    limits.within(_value_count(spec, hours), limits.HOURLY_VALUES, document.name, "hourly values", SMALLER)
    memory.require(data_bytes(spec, hours), f"{document.name}, with {size_in_words(spec, hours)},", SMALLER)


def data_bytes(spec: Spec, hours: int) -> int:
    """The memory that a loaded scenario holds: each series, and each site's availability after losses."""
    return (len(hourly_series(spec)) + len(spec.sites)) * hours * memory.BYTES_A_VALUE


def size_in_words(spec: Spec, hours: int) -> str:
    """A scenario's size as an error gives it, such as "3 sites, 1 zone, 2 plants and 8,760 hours"."""
    counts = {"site": len(spec.sites), "zone": len(spec.zones), "plant": len(spec.plants)}
    parts = [f"1 {thing}" if count == 1 else f"{count:,} {thing}s" for thing, count in counts.items() if count]
    return f"{', '.join(parts)} and {hours:,} hours"


def _value_count(spec: Spec, hours: int) -> int:
    return len(hourly_quantities(spec)) * hours


def _longest_record_fits(spec: Spec) -> bool:
    hours = limits.HOURS
    return _value_count(spec, hours) <= limits.HOURLY_VALUES and data_bytes(spec, hours) <= memory.free_memory().bytes


def _one_of_each_kind(series: Mapping[Key, Series]) -> dict[Key, Series]:
    """Picks one demand, one price, one availability and so on. The hours that they share stand for the record's."""
    key_of_kind = {key[-1]: key for key in series}
    return {key: series[key] for key in key_of_kind.values()}
