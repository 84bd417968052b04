"""What `fit` returns, and the files that it saves."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from abm.scenario.files.writing import to_yaml
from abm.series.synthetic.generator import Profile
from experiments.output.folder import staged
from experiments.output.tables import write_table
from experiments.preparation.fit import charts, words
from experiments.preparation.fit.real_series import PROFILE_FILE, RealSeries

FILES = (PROFILE_FILE, "synthetic.csv", "fit.csv", "fit.txt", "fit.png", "study.yaml")
DIGITS = 6
"""The precision with which the profile and the synthetic series are saved."""


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted profile and the weather years made from it, as `fit` returns them. Printing it gives the report.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each series. `real_mean` and `synthetic_mean` are in the series' own unit. `real_yearly_spread` and
        `synthetic_yearly_spread` are the standard deviation of the years' means, as a share of the mean. The widest
        gaps between real and synthetic statistics are `distribution`, `daily`, `seasonal`, `persistence` and
        `correlation`.
    synthetic : pandas.DataFrame
        A column for each series, in its own unit. The index is the local time of each hour, in years from 2001.
    warnings : tuple of str
        What was assumed in reading the series, and where the fit is poor.
    """

    table: pd.DataFrame
    synthetic: pd.DataFrame
    warnings: tuple[str, ...]
    _real: RealSeries
    _profile: Profile

    def __repr__(self) -> str:
        return words.report(self.table, len(self._real.series), len(self.synthetic), self.warnings)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, figures: bool = True) -> Path:
        """Writes the profile, the synthetic series, the table, the report and the figure into a folder.

        If a scenario was fitted, `study.yaml` is that scenario with its series taken from the profile.

        Parameters
        ----------
        folder : str or path
            The folder to write. It is made if it does not exist.
        force : bool, default False
            Whether to replace the files of an earlier fit.
        figures : bool, default True
            Whether to draw the figure, `fit.png`.

        Returns
        -------
        pathlib.Path
            The folder.

        Raises
        ------
        InputError
            If the files cannot be written, or would replace others without `force`.
        """
        profile, series, table, report, figure, study = FILES
        with staged(Path(folder), force, self._real.files, FILES) as stage:
            (stage / profile).write_text(self._profile.to_json(), encoding="utf-8")
            write_table(self.synthetic.round(DIGITS).assign(data="synthetic"), stage / series)
            write_table(self.table, stage / table)
            (stage / report).write_text(f"{self}\n", encoding="utf-8")
            if self._real.scenario_keys:
                comment = f"The series in {profile} are SYNTHETIC, fitted to real ones. {report} says how well."
                (stage / study).write_text(to_yaml(self._real.scenario_keys, [comment]), encoding="utf-8")
            if figures:
                from experiments.output.image.drawing import save_images  # matplotlib is slow to import

                chart = charts.chart(self.table, self._real.series, self._real.clock, self.synthetic)
                save_images({figure: chart}, stage)
        return Path(folder)
