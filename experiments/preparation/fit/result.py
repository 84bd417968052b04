"""What `fit` returns, and the files that it saves."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from abm.scenario.files.writing import to_yaml
from abm.series.clock import Clock
from abm.series.synthetic.generator import Profile
from experiments.output.folder import staged
from experiments.output.tables import write_table
from experiments.preparation.fit import charts, words

FILES = ("profile.json", "synthetic.csv", "fit.csv", "fit.txt", "fit.png", "study.yaml")
DIGITS = 6


@dataclass(frozen=True, eq=False)
class RealSeries:
    series: pd.DataFrame
    clock: Clock | None
    files: tuple[Path, ...]
    warnings: tuple[str, ...]
    study: dict[str, Any] | None = None
    """The scenario's keys, with its series taken from the profile."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `fit` returns. Printing it gives the command's report."""

    table: pd.DataFrame
    """Indexed by series: its real and synthetic statistics, and the widest gaps between them."""
    synthetic: pd.DataFrame
    """A column for each series, by the local time of made-up years from 2001."""
    warnings: tuple[str, ...]
    _real: RealSeries
    _profile: Profile

    def __repr__(self) -> str:
        return words.report(self.table, len(self._real.series), len(self.synthetic), self.warnings)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, figures: bool = True) -> Path:
        """Writes the profile, the series, the report and, if a scenario was fitted, that scenario on the profile."""
        profile, series, table, report, figure, study = FILES
        with staged(Path(folder), force, self._real.files, FILES) as stage:
            (stage / profile).write_text(self._profile.to_json(), encoding="utf-8")
            write_table(self.synthetic.round(DIGITS).assign(data="synthetic"), stage / series)
            write_table(self.table, stage / table)
            (stage / report).write_text(f"{self}\n", encoding="utf-8")
            if self._real.study:
                comment = f"The series in {profile} are SYNTHETIC, fitted to real ones. {report} says how well."
                (stage / study).write_text(to_yaml(self._real.study, [comment]), encoding="utf-8")
            if figures:
                from experiments.output.image.drawing import save_images  # matplotlib is slow to import

                assert self._real.clock is not None
                chart = charts.chart(self.table, self._real.series, self._real.clock, self.synthetic)
                save_images({figure: chart}, stage)
        return Path(folder)
