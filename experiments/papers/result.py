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
from experiments.papers import words
from experiments.papers.charts import FILES_BY_PAPER
from experiments.papers.rows import Status, paper_of

_TABLE_FILE = "reproduction.csv"
_POINTS_FILE = "reproduction_figures.csv"
_REPORT_FILE = "reproduction.txt"
_RECORD_FILE = "reproduction.json"
_FIGURE_FILES = tuple(file for files in FILES_BY_PAPER.values() for file in files)
FILES = (_TABLE_FILE, _POINTS_FILE, _REPORT_FILE, _RECORD_FILE, *_FIGURE_FILES)
"""Every file that a reproduction may save."""


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction:
    """The numbers that the papers print, beside the library's. It is what `reproduce` returns.

    Printing it gives the command's report.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each printed number. Its `id`, such as "2036-013", starts with the paper's EPRG number. The columns
        are:

        - `quantity` and `unit`: what the number is. Every value in the row is in that unit.
        - `printed` and `computed`: the paper's value, and the library's.
        - `status`: "reproduces", "misprint", "underspecified", "needs_data" or "fails". The `note` explains it.
        - `expected` and `tolerance`: the value that the library must give. They are NaN in a row that is no test.
        - `data`: the kind of series on which the row was measured, or "formula" if it needs none.
        - `is_rounding`: whether the two values differ, but by no more than rounding can account for.
        - `slip`: the paper's mistake from which a misprint follows.
    warnings : tuple of str
        What the reader should know about the hourly data, such as that it is synthetic.

    References
    ----------
    Newbery, EPRG 2036, 2320, 2503 and 2608, and Simshauser and Newbery, EPRG 2322. docs/validation.md discusses the
    results.
    """

    table: pd.DataFrame
    warnings: tuple[str, ...]
    _decimals: Mapping[str, int]
    """The decimal places of each printed value, by id."""
    _charts: Mapping[str, Chart]
    """The description of each figure, by the name of its file."""
    _hashes: Mapping[str, str]
    """The hash of each file that was read, by its name."""
    _inputs: tuple[Path, ...]
    """The files that were read, which saving must not overwrite."""

    @property
    def failures(self) -> tuple[str, ...]:
        """The ids of rows that miss the value expected of them. Any would be a fault in gridentry."""
        return tuple(self.table.index[self.table["status"] == Status.FAILS])

    @property
    def figure_points(self) -> pd.DataFrame:
        """A row for every point that the figures draw. Its `x_axis` and `y_axis` give the units of `x` and `y`."""
        return points(self._charts)

    def __repr__(self) -> str:
        return words.report(self.table, self._decimals, self._charts, self.warnings)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, figures: bool = True) -> Path:
        """Writes the tables, the report, the figures and a record of the run: all of them, or none.

        Parameters
        ----------
        folder : str or path
            The folder to write to. It is made if it does not exist.
        force : bool, default False
            Whether to replace the results that the folder already has.
        figures : bool, default True
            Whether to draw the figures as PNG files. Their points are written in either case.

        Returns
        -------
        pathlib.Path
            The folder.

        Raises
        ------
        InputError
            If the folder cannot be written, or already has results and `force` is false.
        """
        with staged(Path(folder), force, self._inputs, FILES) as stage:
            write_table(self.table, stage / _TABLE_FILE)
            write_table(self.figure_points, stage / _POINTS_FILE)
            (stage / _REPORT_FILE).write_text(f"{self}\n", encoding="utf-8")
            papers = list(dict.fromkeys(map(paper_of, self.table.index)))
            record = {"papers": papers, "data_hashes": self._hashes, "warnings": self.warnings}
            (stage / _RECORD_FILE).write_text(versioned(record), encoding="utf-8")
            if figures:
                from experiments.output.image.drawing import save_images  # matplotlib is slow to import

                save_images(self._charts, stage)
        return Path(folder)
