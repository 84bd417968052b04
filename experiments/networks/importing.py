"""`gridentry import-pypsa`: a zonal PyPSA network as a scenario."""

import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from abm import InputError, load_scenario
from abm.scenario.writing import to_yaml
from experiments.folder import staged
from experiments.networks.components import Components, load
from experiments.networks.conversion import convert
from experiments.networks.draft import HOURS_FILE, Draft
from experiments.networks.library import pypsa_library
from experiments.report.terminal import bullets, wrap
from experiments.studies.start import SCHEMA, SCHEMA_LINE, STUDY

FILES = (STUDY, HOURS_FILE, "import.txt", SCHEMA.name)


@dataclass(frozen=True, eq=False, repr=False)
class PypsaImport:
    """What `import_pypsa` returns. Printing it gives the command's report."""

    notes: tuple[str, ...]
    """All that was dropped or approximated."""
    _keys: dict[str, Any]
    _hours: pd.DataFrame
    _inputs: tuple[Path, ...]

    def __repr__(self) -> str:
        return self._report(
            [textwrap.shorten(note, 280, placeholder=" ... (all are in import.txt)") for note in self.notes]
        )

    def _report(self, notes: Sequence[str]) -> str:
        counts = ", ".join(
            f"{name}: {len(self._keys.get(name, ())):,}" for name in ("zones", "links", "plants", "storage", "sites")
        )
        return "\n\n".join(
            [wrap(f"{self._keys['name']}. {counts.capitalize()}."), *bullets("Dropped or approximated", notes)]
        )

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Writes study.yaml with its data, for `load_scenario`, once it is known to load."""
        study, hours, report, schema = FILES
        with staged(Path(folder), force, self._inputs, FILES) as stage:
            comments = [SCHEMA_LINE, f"Imported from PyPSA. {report} lists what was dropped or approximated."]
            (stage / study).write_text(to_yaml(self._keys, comments), encoding="utf-8")
            # Each column's name starts with a word of ours, and the values keep all their digits.
            self._hours.to_csv(stage / hours, index=False, lineterminator="\n")
            (stage / report).write_text(f"{self._report(self.notes)}\n", encoding="utf-8")
            (stage / schema).write_bytes(SCHEMA.read_bytes())
            try:
                load_scenario(stage / study)
            except InputError as error:
                raise InputError(
                    f"The network does not make a valid scenario: {str(error).partition(': ')[2] or error}"
                ) from None
        return Path(folder)


def import_pypsa(network: object, *, optimised: bool = False, currency: str | None = None) -> PypsaImport:
    """Takes a `pypsa.Network`, its netCDF file or its CSV folder.

    With `optimised`, what PyPSA chose to build counts as standing.
    """
    loaded = load(network)
    path = Path(network) if isinstance(network, str | os.PathLike) else None
    name = loaded.name if loaded.name not in ("", "Unnamed Network") else path.stem if path else "PyPSA network"
    with pypsa_library():
        draft = Draft(parts := Components(loaded, optimised))
        keys, times = convert(draft, name or "PyPSA network", currency), parts.times()
    hours = pd.DataFrame({"hour": range(1, parts.hours + 1)} if times is None else {"time": times}).assign(
        **draft.series
    )
    meta = loaded.meta.get("gridentry", {}) if isinstance(loaded.meta, dict) else {}
    if "synthetic" in str(meta.get("data")):
        hours["data"] = "synthetic"
    if times is not None:
        keys["record"] = {"timezone": "UTC"}
        parts.note("Snapshots have no zone, and are taken as UTC")
        for series in _file_series(keys):
            series |= {"stamps": "start"} if (times[0].hour, times[-1].hour) == (1, 0) else {}
    if not draft.series:
        keys.pop("record", None)
        parts.note("Nothing varies by the hour, so the scenario has 8,760 equal hours")
    return PypsaImport(parts.notes, keys, hours, (path,) if path else ())


def _file_series(node: object) -> list[dict[str, object]]:
    if not isinstance(node, dict):
        return []
    return (
        [node]
        if node.get("file") == HOURS_FILE
        else [found for inner in node.values() for found in _file_series(inner)]
    )
