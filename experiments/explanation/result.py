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
    """The gap between developers and the planner, as `explain` returns it. Printing it gives the command's report.

    Attributes
    ----------
    scenario : Scenario
        The scenario that was run.
    regime : str
        The name of the regime.
    seeds : tuple of int
        The seed of each replication.
    table : pandas.DataFrame
        A row for the planner's outcome, a row for each part of the gap, and the row `agents` for the developers'
        outcome, which is the sum of all the others. `welfare_gain` is in the scenario's currency a year, and `new_mw`
        is in MW. With replications, each has a column ending in `_ci95`, which is half the width of its 95% interval.
    method : str
        A paragraph that says how each part was found.
    warnings : tuple of str
        Sentences that say what a reader must know before relying on the parts.
    """

    def __repr__(self) -> str:
        return words.report(self)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, figures: bool = True) -> Path:
        """Writes the table, the report, the figure and a record of the run: all of them, or none.

        Parameters
        ----------
        folder : str or path
            The folder to write to. It is made if it does not exist.
        force : bool, default False
            Whether to replace an earlier explanation's files in the folder.
        figures : bool, default True
            Whether to draw explanation.png.

        Returns
        -------
        pathlib.Path
            The folder.

        Raises
        ------
        InputError
            If the folder cannot be written to, or has an earlier explanation and `force` is not set.
        """
        with staged(Path(folder), force, self.scenario.files, FILES) as stage:
            write_table(self.table, stage / "explanation.csv")
            (stage / "explanation.txt").write_text(f"{self}\n", encoding="utf-8")
            about = {"regimes": [self.regime], "method": self.method, "warnings": self.warnings}
            (stage / "explanation.json").write_text(run_record(self.scenario, self.seeds, about), encoding="utf-8")
            if figures:
                from experiments.output.image.drawing import save_images  # matplotlib is slow to import

                save_images({"explanation.png": charts.waterfall(self)}, stage)
        return Path(folder)
