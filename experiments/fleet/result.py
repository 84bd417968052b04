"""What `curtailment` returns, and the files that it saves."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from experiments.fleet import charts, words
from experiments.fleet.view import View
from experiments.output.folder import staged
from experiments.output.run_record import run_record
from experiments.output.tables import write_table

_TABLES = ("sites", "spillovers", "export_limits", "growth", "duration")
FILES = (*(f"{name}.csv" for name in _TABLES), "curtailment.txt", "curtailment.json", *charts.FILES)


@dataclass(frozen=True, eq=False, repr=False)
class Curtailment(View):
    """What `curtailment` returns. Printing it gives the command's report. docs/curtailment.md describes the tables."""

    @property
    def findings(self) -> tuple[str, ...]:
        return tuple(words.findings(self))

    def __repr__(self) -> str:
        return words.report(self)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, figures: bool = True) -> Path:
        """Writes the tables, the report, the figures and a record of the run: all of them, or none."""
        with staged(Path(folder), force, self.scenario.files, FILES) as stage:
            for name in _TABLES:
                table: pd.DataFrame = getattr(self, name)
                if name == "spillovers":
                    table = table.melt(value_name="curtailment", ignore_index=False)
                write_table(table.assign(data=self.scenario.data), stage / f"{name}.csv")
            (stage / "curtailment.txt").write_text(f"{self}\n", encoding="utf-8")
            about = {
                "year": self.scenario.year,
                "fleet": self.sites["capacity_mw"].to_dict(),
                "findings": self.findings,
                "warnings": self.warnings,
            }
            (stage / "curtailment.json").write_text(run_record(self.scenario, (), about), encoding="utf-8")
            if figures:
                from experiments.output.image.drawing import save_images  # matplotlib is slow to import

                save_images(charts.charts(self), stage)
        return Path(folder)
