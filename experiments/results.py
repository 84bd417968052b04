"""The result of a comparison, and saving it."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from abm import Scenario
from experiments import tables
from experiments.folder import COMPARISON_FILES, staged, write_table
from experiments.report import findings, terminal, warnings
from experiments.report.view import View
from experiments.runs import run_record


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns. Printing it gives the command's report. docs/outputs.md describes the tables."""

    scenario: Scenario
    seeds: tuple[int, ...]
    """One for each replication."""
    summary: pd.DataFrame
    """Indexed by case."""
    capacity: pd.DataFrame
    links: pd.DataFrame
    years: pd.DataFrame
    projects: pd.DataFrame
    decisions: pd.DataFrame
    plants: pd.DataFrame
    corrective_charges: pd.DataFrame
    vintages: pd.DataFrame
    differences: pd.DataFrame

    @cached_property
    def _view(self) -> View:
        return View(
            self.scenario,
            len(self.seeds),
            self.summary,
            self.capacity,
            self.links,
            self.years,
            self.projects,
            self.corrective_charges,
            self.differences,
            self.vintages,
        )

    @property
    def findings(self) -> tuple[str, ...]:
        """A few plain sentences, computed from the tables."""
        return findings.of(self._view)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader must know before relying on the figures."""
        return warnings.of(self._view)

    def __repr__(self) -> str:
        return terminal.report(self._view, self.findings, self.warnings)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, figures: bool = True) -> Path:
        """Writes the tables, the report, the figures and run.json: all of them, or none.

        Raises `InputError` if the folder holds earlier results, unless `force` is set. Other files are left alone.
        """
        with staged(Path(folder), force, self.scenario.files, COMPARISON_FILES) as stage:
            for name in tables.NAMES:
                write_table(getattr(self, name), stage / f"{name}.csv")
            (stage / "report.txt").write_text(f"{self}\n", encoding="utf-8")
            about = {"regimes": self._view.regimes, "findings": self.findings, "warnings": self.warnings}
            (stage / "run.json").write_text(run_record(self.scenario, self.seeds, about), encoding="utf-8")
            if figures:
                from experiments.report.figures import save_figures  # matplotlib is slow to import

                save_figures(self._view, stage)
        return Path(folder)
