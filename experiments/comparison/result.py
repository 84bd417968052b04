"""The result of a comparison, and saving it."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import pandas as pd

from abm import Scenario
from experiments.comparison import gathering, page
from experiments.comparison.charts.images import images
from experiments.comparison.files import COMPARISON_FILES
from experiments.comparison.view import View
from experiments.comparison.windy_week import Standing, week_tables
from experiments.comparison.words import findings, terminal, warnings
from experiments.comparison.words.cases import heading
from experiments.equilibria.curves import curves
from experiments.output.folder import staged
from experiments.output.run_record import run_record
from experiments.output.tables import Tables, stacked, write_table
from experiments.output.workbook import write_workbook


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
    replay_years: pd.DataFrame
    replay_sites: pd.DataFrame
    replay_links: pd.DataFrame
    _standing: Mapping[str, Standing]

    @cached_property
    def _week(self) -> Tables:
        return week_tables(self.scenario, self._standing)

    @property
    def week(self) -> pd.DataFrame:
        return self._week["week"]

    @property
    def week_sites(self) -> pd.DataFrame:
        return self._week["week_sites"]

    @cached_property
    def curves(self) -> pd.DataFrame:
        return stacked(curves(self.scenario, self._view.new_mw), self.scenario.data)

    @cached_property
    def _view(self) -> View:
        return View.of(self.scenario, len(self.seeds), partial(getattr, self))

    @property
    def _tables(self) -> Tables:
        return {name: getattr(self, name) for name in (*gathering.NAMES, *gathering.OF_REPORT)}

    @cached_property
    def _record(self) -> str:
        about = {"regimes": self._view.regimes, "findings": self.findings, "warnings": self.warnings}
        return run_record(self.scenario, self.seeds, about)

    @cached_property
    def findings(self) -> tuple[str, ...]:
        """A few plain sentences, computed from the tables."""
        return findings.of(self._view)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What a reader must know before relying on the figures."""
        return warnings.of(self._view)

    def __repr__(self) -> str:
        return terminal.report(self._view, self.findings, self.warnings)

    def _repr_html_(self) -> str:
        return page.summary(self._view, self.findings, self.warnings)

    def to_html(self) -> str:
        """The whole of report.html."""
        return page.report(self._view, self._tables, json.loads(self._record))

    def save(
        self, folder: str | os.PathLike[str], *, force: bool = False, figures: bool = True, report: bool = True
    ) -> Path:
        """Writes the tables, the reports, the figures and run.json: all of them, or none.

        `report` says whether report.html is among them. Raises `InputError` if the folder holds earlier results, unless
        `force` is set. Other files are left alone.
        """
        with staged(Path(folder), force, self.scenario.files, COMPARISON_FILES) as stage:
            for name, table in self._tables.items():
                write_table(table, stage / f"{name}.csv")
            notes = [self.scenario.name, *heading(self._view), *self.findings, *self.warnings]
            write_workbook(self._tables | {"notes": pd.DataFrame({"note": notes})}, stage / "summary.xlsx")
            (stage / "report.txt").write_text(f"{self}\n", encoding="utf-8")
            (stage / "run.json").write_text(self._record, encoding="utf-8")
            if report:
                (stage / "report.html").write_text(self.to_html(), encoding="utf-8")
            if figures:
                from experiments.output.image.drawing import save_images  # matplotlib is slow to import

                save_images(images(self._view, self._tables), stage, with_svg=True)
        return Path(folder)
