"""What `explain` returns, and the files that it saves."""

import os
from dataclasses import dataclass
from pathlib import Path

from experiments.explanation import charts, words
from experiments.explanation.view import View
from experiments.output.folder import staged
from experiments.output.run_record import run_record
from experiments.output.tables import write_table

FILES = ("explanation.csv", "explanation.txt", "explanation.png", "explanation.json")


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(View):
    """What `explain` returns. Printing it gives the command's report."""

    def __repr__(self) -> str:
        return words.report(self)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, figures: bool = True) -> Path:
        """Writes the table, the report, the figure and a record of the run: all of them, or none."""
        table, report, figure, record = FILES
        with staged(Path(folder), force, self.scenario.files, FILES) as stage:
            write_table(self.table, stage / table)
            (stage / report).write_text(f"{self}\n", encoding="utf-8")
            about = {"regimes": [self.regime], "method": self.method, "warnings": self.warnings}
            (stage / record).write_text(run_record(self.scenario, self.seeds, about), encoding="utf-8")
            if figures:
                from experiments.output.image.drawing import save_images  # matplotlib is slow to import

                save_images({figure: charts.waterfall(self)}, stage)
        return Path(folder)
