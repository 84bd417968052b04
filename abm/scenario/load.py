"""Loads a scenario from a file or by its built-in name."""

import os
from collections.abc import Mapping
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from abm.common import limits
from abm.common.errors import InputError, suggest
from abm.scenario.checks.developers import check_weather
from abm.scenario.checks.likely_slips import doubts
from abm.scenario.checks.size import check_size
from abm.scenario.checks.unbounded import refuse_endless
from abm.scenario.checks.validation import validate
from abm.scenario.files.document import Document
from abm.scenario.hourly.cache import DataCache
from abm.scenario.hourly.record import Record, hourly_quantities
from abm.scenario.keys.schema import Series
from abm.scenario.scenario import Scenario, sites_of
from abm.series.synthetic.generator import PROFILES
from abm.series.tables.text import WESTERN, encoding_of, read_bytes

BUILT_IN = {path.stem: path for path in sorted((Path(__file__).parent / "builtin").glob("*.yaml"))}


def load_scenario(source: str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Scenario:
    """Reads and checks a scenario file, or the built-in scenario of that name.

    `overrides` changes or adds keys, as in `{"links.B6.capacity_mw": 10000}`; None removes one.
    Raises `InputError` if anything is wrong with the scenario or its data.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"load_scenario needs a file or a built-in name, not a {type(source).__name__}.")
    if not isinstance(overrides, Mapping | None):
        raise InputError('overrides must map keys to values, as in {"links.B6.capacity_mw": 10000}.')
    path = locate(source)
    document = read_document(path)
    for key, value in (overrides or {}).items():
        document.override(str(key), value)
    return scenario_of(document, path, os.fspath(source))


def scenario_of(document: Document, path: Path, source: str, data_cache: DataCache | None = None) -> Scenario:
    spec = validate(document)
    folder, data_cache = data_folder(path), data_cache or DataCache()
    check_size(document, spec, folder, data_cache)
    record = Record(document, spec, folder, data_cache)
    check_weather(document, spec, record.hours)
    refuse_endless(document, spec, record)
    return Scenario(
        name=spec.name or path.stem,
        hours=record.hours,
        data=record.origin,
        warnings=(*document.warnings, *record.warnings, *doubts(spec, record)),
        source=source,
        files=(path.absolute(), *record.files),
        changes=tuple(document.changes),
        spec=spec,
        hourly=record.values,
        hashes=record.hashes,
        readings=record.readings,
        clock=record.dated_clock,
        sites=sites_of(spec, record.values),
        year=spec.years,
    )


def data_folder(path: Path) -> Path:
    """Where a scenario's paths start: at its own folder, or at the working folder if it is built in."""
    return Path() if path in BUILT_IN.values() else path.parent


def portable_keys(scenario: Scenario) -> dict[str, Any]:
    """Its keys as they were given, but with paths that hold from any folder."""
    keys = scenario.spec.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    if scenario.spec.developers.groups:
        del keys["developers"]["count"]
    if scenario.spec.market.reliability_hours is not None:
        del keys["market"]["value_of_lost_load"]
    folder = data_folder(scenario.files[0]).absolute()
    for key, form in hourly_quantities(scenario.spec).items():
        if isinstance(form, Series) and form.file:
            reduce(getitem, key, keys)["file"] = [str(folder / name) for name in form.file]
        elif isinstance(form, Series) and form.synthetic and form.synthetic not in PROFILES:
            reduce(getitem, key, keys)["synthetic"] = str(folder / form.synthetic)
    return keys


def built_in_series(name: str) -> tuple[list[str], dict[str, str]]:
    """A built-in scenario's sites, and the column of each of its synthetic series by dotted key."""
    spec = validate(read_document(BUILT_IN[name]))
    forms = hourly_quantities(spec).items()
    return list(spec.sites), {
        ".".join(key): "".join(form.column or ()) for key, form in forms if isinstance(form, Series) and form.synthetic
    }


def read_document(path: Path) -> Document:
    content = read_bytes(path, limits.SCENARIO_BYTES)
    encoding = encoding_of(content, path.name)
    document = Document(content.decode(encoding, "replace").rstrip("\x1a"), path.name)
    if encoding == WESTERN:
        document.warnings.append(
            f"{path.name} is read as Western European text. If names look wrong, save it as UTF-8."
        )
    return document


def locate(source: str | os.PathLike[str]) -> Path:
    if isinstance(source, str) and source in BUILT_IN:
        return BUILT_IN[source]
    path = Path(source)
    if not path.suffix and not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on an overlong name
        with_suffix = [f"{source}{suffix}" for suffix in (".yaml", ".yml") if os.path.isfile(f"{source}{suffix}")]  # noqa: PTH113
        mend = suggest(str(source), with_suffix or BUILT_IN)
        raise InputError(f'"{source}" is neither a file nor a built-in scenario. {mend}')
    return path
