"""What `reproduce` returns, and the files that it saves."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from experiments.output.charts import Chart, points
from experiments.output.folder import staged
from experiments.output.run_record import versioned
from experiments.output.tables import write_table
from experiments.papers import eprg2036, eprg2320, eprg2322, eprg2503, eprg2608, words
from experiments.papers.rows import Status

PAPERS = {"2503": eprg2503, "2320": eprg2320, "2608": eprg2608, "2036": eprg2036, "2322": eprg2322}
_OWN_FILES = ("reproduction.csv", "reproduction_figures.csv", "reproduction.txt", "reproduction.json")
FILES = (*_OWN_FILES, *(name for paper in PAPERS.values() for name in paper.FIGURES))


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction:
    """What `reproduce` returns. Printing it gives the command's report. docs/validation.md describes the table."""

    table: pd.DataFrame
    """Indexed by id."""
    warnings: tuple[str, ...]
    _decimals: Mapping[str, int]
    _charts: Mapping[str, Chart]
    _hashes: Mapping[str, str]
    _inputs: tuple[Path, ...]

    @property
    def failures(self) -> tuple[str, ...]:
        """The ids of rows that miss the value expected of them. Any would be a fault in gridentry."""
        return tuple(self.table.index[self.table["status"] == Status.FAILS])

    @property
    def figure_points(self) -> pd.DataFrame:
        """Every point that the figures draw."""
        return points(self._charts)

    def __repr__(self) -> str:
        return words.report(self.table, self._decimals, self._charts, self.warnings)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, figures: bool = True) -> Path:
        """Writes the tables, the report, the figures and a record of the run: all of them, or none."""
        table, drawn, report, record = _OWN_FILES
        with staged(Path(folder), force, self._inputs, FILES) as stage:
            write_table(self.table, stage / table)
            write_table(self.figure_points, stage / drawn)
            (stage / report).write_text(f"{self}\n", encoding="utf-8")
            papers = list(dict.fromkeys(name[:4] for name in self.table.index))
            about = {"papers": papers, "data_hashes": self._hashes, "warnings": self.warnings}
            (stage / record).write_text(versioned(about), encoding="utf-8")
            if figures:
                from experiments.output.image.drawing import save_images  # matplotlib is slow to import

                save_images(self._charts, stage)
        return Path(folder)
