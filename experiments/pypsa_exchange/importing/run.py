"""`gridentry import-pypsa`: a zonal PyPSA network as a scenario."""

import os
import tempfile
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from abm import InputError, Scenario, load_scenario
from abm.scenario.files.writing import to_yaml
from experiments.output.folder import staged
from experiments.output.study_files import SCHEMA, SCHEMA_LINE, STUDY
from experiments.output.terminal import WIDTH, bullets, wrap
from experiments.pypsa_exchange.importing.components import Components, load
from experiments.pypsa_exchange.importing.conversion import convert
from experiments.pypsa_exchange.importing.draft import HOURS_FILE, SECTIONS, Draft, Keys
from experiments.pypsa_exchange.importing.notes import Notes
from experiments.pypsa_exchange.importing.reconciliation import Reconciliation, reconcile
from experiments.pypsa_exchange.importing.reservoirs import add_reservoirs, with_placeholders
from experiments.pypsa_exchange.library import pypsa_library

REPORT = "import.txt"
FILES = (STUDY, HOURS_FILE, REPORT, SCHEMA.name)
_LOSSES = "Losses that can change results"


@dataclass(frozen=True, eq=False)
class _Study:
    keys: Keys
    hours: pd.DataFrame

    @classmethod
    def of(cls, draft: Draft) -> "_Study":
        keys, times = {key: value for key, value in draft.keys.items() if value}, draft.parts.times()
        clock = {"hour": range(1, draft.parts.hours + 1)} if times is None else {"time": times}
        origin = {"data": "synthetic"} if "synthetic" in str(draft.meta.get("data")) else {}
        if times is not None and draft.series:
            keys["record"] = {"timezone": "UTC"}
            for series in _file_series(keys):
                series |= {"stamps": "start"} if (times[0].hour, times[-1].hour) == (1, 0) else {}
        return cls(keys, pd.DataFrame({**clock, **draft.series, **origin}))

    def write(self, folder: Path, comments: Sequence[str] = ()) -> None:
        (folder / STUDY).write_text(to_yaml(self.keys, comments), encoding="utf-8")
        # Each column's name starts with a word of ours, and the values keep all their digits.
        self.hours.to_csv(folder / HOURS_FILE, index=False, lineterminator="\n")

    def load(self) -> Scenario:
        """The scenario as any command will read it from its files."""
        with tempfile.TemporaryDirectory() as folder:
            self.write(Path(folder))
            try:
                return load_scenario(Path(folder, STUDY))
            except InputError as error:
                raise InputError(
                    f"The network does not make a valid scenario: {str(error).partition(': ')[2] or error}"
                ) from None


@dataclass(frozen=True, eq=False, repr=False)
class PypsaImport:
    """What `import_pypsa` returns. Printing it gives the command's report."""

    _study: _Study
    _notes: Notes
    _reconciliation: Reconciliation
    _inputs: tuple[Path, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """All that was dropped or approximated. The losses that can change results come first."""
        return tuple(note.text() for note in (*self._notes.losses, *self._notes.others))

    def __repr__(self) -> str:
        return self._report(short=True)

    def _report(self, *, short: bool) -> str:
        keys, costs = self._study.keys, self._reconciliation.costs
        counts = ", ".join(f"{name}: {len(keys.get(name, ())):,}" for name in SECTIONS)
        blocks = [
            wrap(f"{keys['name']}. {counts.capitalize()}."),
            f"Demand, capacity and available energy\n{self._reconciliation}",
            wrap(costs),
            *bullets(_LOSSES, [note.text(short=short) for note in self._notes.losses]),
            *bullets("Other notes", [note.text(short=short) for note in self._notes.others]),
        ]
        return "\n\n".join(filter(None, blocks))

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Writes study.yaml with its data, for `load_scenario`, and the report. The losses head study.yaml too."""
        comments = [SCHEMA_LINE, f"Imported from PyPSA. {REPORT} sets its totals beside the network's, and has notes."]
        comments += [f"{_LOSSES}:"] if self._notes.losses else []
        for note in self._notes.losses:
            comments += textwrap.wrap(f"- {note.text(short=True)}", WIDTH)
        with staged(Path(folder), force, self._inputs, FILES) as stage:
            self._study.write(stage, comments)
            (stage / REPORT).write_text(f"{self._report(short=False)}\n", encoding="utf-8")
            (stage / SCHEMA.name).write_bytes(SCHEMA.read_bytes())
        return Path(folder)


def import_pypsa(network: object, *, optimised: bool = False, currency: str | None = None) -> PypsaImport:
    """Takes a `pypsa.Network`, its netCDF file or its CSV folder.

    With `optimised`, what PyPSA chose to build counts as standing, and its solution stands in for other sectors.
    """
    loaded = load(network)
    path = Path(network) if isinstance(network, str | os.PathLike) else None
    name = loaded.name if loaded.name not in ("", "Unnamed Network") else path.stem if path else "PyPSA network"
    with pypsa_library():
        draft = convert(Components(loaded, optimised), name or "PyPSA network", currency)
        if draft.reservoirs:
            trial, placeholders = with_placeholders(draft)
            add_reservoirs(draft, _Study.of(trial).load(), placeholders)
        study = _Study.of(draft)
        reconciliation = reconcile(draft, study.load())
    if "record" in study.keys:
        draft.notes.add("Snapshots have no zone, and are taken as UTC")
    if not draft.series:
        draft.notes.add("Nothing varies by the hour, so the scenario has 8,760 equal hours")
    if draft.notes.losses:
        # The name heads every report on the scenario, so it reaches those who never saw this one.
        study.keys["name"] += f" (imported with losses: see {REPORT})"
    return PypsaImport(study, draft.notes, reconciliation, (path,) if path else ())


def _file_series(node: object) -> list[dict[str, object]]:
    if not isinstance(node, dict):
        return []
    return (
        [node]
        if node.get("file") == HOURS_FILE
        else [found for inner in node.values() for found in _file_series(inner)]
    )
