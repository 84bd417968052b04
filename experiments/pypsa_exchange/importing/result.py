"""The result of an import, which prints its report and saves its files."""

import os
import textwrap
from dataclasses import dataclass
from pathlib import Path

from experiments.output.folder import staged
from experiments.output.study_files import SCHEMA, SCHEMA_LINE, STUDY
from experiments.output.terminal import WIDTH, bullets, wrap
from experiments.pypsa_exchange.importing.checking.reconciliation import Reconciliation
from experiments.pypsa_exchange.importing.converting.draft import HOURS_FILE, SECTIONS
from experiments.pypsa_exchange.importing.notes import REPORT_FILE, Notes
from experiments.pypsa_exchange.importing.study import Study

FILES = (STUDY, HOURS_FILE, REPORT_FILE, SCHEMA.name)
"""The files that an import saves."""
_LOSSES_HEADING = "Losses that can change results"


@dataclass(frozen=True, eq=False, repr=False)
class PypsaImport:
    """What `import_pypsa` returns. Printing it gives the command's report."""

    _study: Study
    _notes: Notes
    _reconciliation: Reconciliation
    _costs_agree: str
    """A sentence that gives both dispatch costs, if they were compared and agree. It is otherwise empty."""
    _inputs: tuple[Path, ...]
    """The network's own file or folder, which saving must not overwrite."""

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that list all that was dropped or approximated. The losses that can change results come first."""
        return tuple(note.text() for note in (*self._notes.losses, *self._notes.others))

    def __repr__(self) -> str:
        return self._report(short=True)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> Path:
        """Writes study.yaml with its data, for `load_scenario`, and the report. The losses head study.yaml too.

        Parameters
        ----------
        folder : str or path
            The folder to write into.
        force : bool, default False
            Whether to replace an import that is already there.

        Returns
        -------
        Path
            The folder.
        """
        comments = [
            SCHEMA_LINE,
            f"Imported from PyPSA. {REPORT_FILE} sets its totals beside the network's, and has notes.",
        ]
        if self._notes.losses:
            comments.append(f"{_LOSSES_HEADING}:")
        for note in self._notes.losses:
            comments += textwrap.wrap(f"- {note.text(short=True)}", WIDTH)
        with staged(Path(folder), force, self._inputs, FILES) as stage:
            self._study.write(stage, comments)
            (stage / REPORT_FILE).write_text(f"{self._report(short=False)}\n", encoding="utf-8")
            (stage / SCHEMA.name).write_bytes(SCHEMA.read_bytes())
        return Path(folder)

    def _report(self, *, short: bool) -> str:
        """The report. In the short one, each note names only its first few components."""
        keys = self._study.keys
        counts = ", ".join(f"{section}: {len(keys.get(section, ())):,}" for section in SECTIONS)
        blocks = [
            wrap(f"{keys['name']}. {counts.capitalize()}."),
            f"Demand, capacity and available energy\n{self._reconciliation}",
            wrap(self._costs_agree),
            *bullets(_LOSSES_HEADING, [note.text(short=short) for note in self._notes.losses]),
            *bullets("Other notes", [note.text(short=short) for note in self._notes.others]),
        ]
        return "\n\n".join(block for block in blocks if block)
