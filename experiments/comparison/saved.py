"""Opens saved results again: to rebuild their report, or to run their scenario."""

import json
import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from abm.common import limits
from abm.scenario.checks.validation import validate
from abm.scenario.files.document import Document
from abm.scenario.load import BUILT_IN, scenario_of
from abm.scenario.scenario import sites_of
from abm.series.tables.text import read_bytes
from experiments.comparison import page
from experiments.comparison.gathering import NAMES, OF_REPORT
from experiments.comparison.view import View
from experiments.comparison.words import findings
from experiments.output.folder import staged
from experiments.output.run_record import FORMAT
from experiments.output.tables import as_text

_TEXT_COLUMNS = ("case", "other", "benchmark", "site", "zone", "technology", "link", "plant", "group")


def rebuild_report(folder: str | os.PathLike[str]) -> Path:
    """Writes report.html afresh from the files in a folder of results. It needs neither the scenario nor its data."""
    folder = Path(folder)
    record = _record(folder)
    if missing := [f"{name}.csv" for name in (*NAMES, *OF_REPORT) if not (folder / f"{name}.csv").is_file()]:
        raise InputError(f"{folder} has no {', '.join(missing)}. Run `gridentry compare` again to write them.")
    with _damaged(f"The results in {folder} are"):
        tables = {name: _table(folder / f"{name}.csv") for name in (*NAMES, *OF_REPORT)}
        tables["summary"] = tables["summary"].set_index("case")
        view = View.of(_outline(record, folder), record["replications"], tables.__getitem__)
        if not view.has_moves:
            # The stored findings ranked regimes with different options for the grid, and took a tie for a win.
            kept = [one for one in record["findings"] if one.startswith(findings.SPARE_ROOM)]
            record["findings"] = [*findings.of(view), *kept]
        html = page.report(view, tables, record)
    with staged(folder, True, (), ["report.html"]) as stage:
        (stage / "report.html").write_text(html, encoding="utf-8")
    return folder / "report.html"


def load_run(folder: Path) -> tuple[Scenario, int]:
    """The scenario as it was run, and the seed. Its data must be where it was, and unchanged."""
    record = _record(folder)
    with _damaged(f"{folder / 'run.json'} is"):
        source, hashes, seed = record["source"], record["data_hashes"], record["seed"]
        keys, path = _keys(record, folder), BUILT_IN.get(source) or Path(source)
    try:
        scenario = scenario_of(keys, path, source)
    except InputError as error:
        raise InputError(
            f"{error} Data files are found from {source}, so work in the folder where it was run."
        ) from None
    if dict(scenario.hashes) != hashes:
        raise InputError(f"The data of {source} has changed since {folder} was run. Export from the scenario itself.")
    return scenario, seed


@contextmanager
def _damaged(subject: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{subject} damaged, or not from a comparison ({error!r:.100}). Run it again.") from None


def _record(folder: Path) -> dict[str, Any]:
    file = folder / "run.json"
    with _damaged(f"{file} is"):
        record: dict[str, Any] = json.loads(read_bytes(file, limits.PROFILE_BYTES))
        if record["format"] != FORMAT:
            raise InputError(
                f"{file} has format {record['format']}, and this version reads {FORMAT}. Upgrade gridentry."
            )
    return record


def _keys(record: dict[str, Any], folder: Path) -> Document:
    return Document(json.dumps(record["scenario"], ensure_ascii=False), str(folder / "run.json"))


def _outline(record: dict[str, Any], folder: Path) -> Scenario:
    """With its keys, but none of its hourly data."""
    spec = validate(_keys(record, folder))
    return Scenario(
        name=record["name"],
        hours=record["hours"],
        data=record["data"],
        warnings=(),
        source=record["source"],
        files=(),
        changes=tuple(record["overrides"]),
        spec=spec,
        hourly={},
        hashes=record["data_hashes"],
        readings={},
        clock=None,
        sites=sites_of(spec, defaultdict(lambda: np.zeros(0))),
        year=spec.years,
    )


def _table(file: Path) -> pd.DataFrame:
    """A name stays as it was, be it NA, 007 or =A1."""
    table = pd.read_csv(file, dtype=dict.fromkeys(_TEXT_COLUMNS, str), keep_default_na=False, na_values=[""])
    for name in set(_TEXT_COLUMNS) & set(table):
        table[name] = table[name].map(
            lambda text: text[1:] if text[0] == "'" and as_text(text[1:]) == text else text, "ignore"
        )
    return table
