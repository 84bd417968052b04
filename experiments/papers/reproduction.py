"""`gridentry reproduce`: the papers' numbers beside the library's."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from abm import InputError
from experiments.folder import staged, write_table
from experiments.papers import eprg2036, eprg2320, eprg2322, eprg2503, eprg2608, words
from experiments.papers.data import Data
from experiments.papers.rows import Row, Status, decimals
from experiments.report.charts import Chart, points
from experiments.runs import progress_bar, versioned

_PAPERS = {"2503": eprg2503, "2320": eprg2320, "2608": eprg2608, "2036": eprg2036, "2322": eprg2322}
_OWN_FILES = ("reproduction.csv", "reproduction_figures.csv", "reproduction.txt", "reproduction.json")
FILES = (*_OWN_FILES, *(name for paper in _PAPERS.values() for name in paper.FIGURES))
_COLUMNS = [
    *("id", "printed", "computed", "status", "note", "quantity", "unit", "expected", "tolerance", "data"),
    *("is_rounding", "slip"),
]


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
                from experiments.report.plots import save_charts  # matplotlib is slow to import

                save_charts(self._charts, stage)
        return Path(folder)


def reproduce(
    paper: str | int | Sequence[str | int] | None = None,
    *,
    data: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Reproduction:
    """Recomputes the numbers of one paper, of several, or of all five. `data` is a folder of real hourly series.

    It checks the library's formulas, and not the agents.
    """
    chosen, series = _choose(paper), Data(data)
    rows: dict[str, Row] = {}
    charts: dict[str, Chart] = {}
    with progress_bar(progress, len(chosen)) as advance:
        for name in chosen:
            module = _PAPERS[name]
            try:
                found = sorted(module.rows(series), key=lambda row: row.number)
                charts |= dict(zip(module.FIGURES, module.charts(series), strict=True))
            except InputError as error:
                raise InputError(f"EPRG {name} cannot be reproduced on this data. {error}") from None
            rows |= {f"{name}-{row.number:03}": row for row in found}
            advance(f"EPRG {name}")
    table = pd.DataFrame([{"id": name, **asdict(row)} for name, row in rows.items()], columns=_COLUMNS)
    return Reproduction(
        table.astype({"printed": float, "status": str}).set_index("id"),
        tuple(dict.fromkeys(_warnings(series))),
        {name: decimals(row.printed) for name, row in rows.items()},
        charts,
        {Path(name).name: digest for one in series.loaded for name, digest in one.hashes.items()},
        tuple(file for one in series.loaded for file in one.files),
    )


def _choose(papers: str | int | Sequence[str | int] | None) -> list[str]:
    given = [papers] if isinstance(papers, str | int) else papers or list(_PAPERS)
    names = {re.sub(r"^eprg[-_ ]?", "", str(paper).strip().lower()): paper for paper in given}
    for name, paper in names.items():
        if name not in _PAPERS:
            raise InputError(f'There is no paper "{paper}". Choose from: {", ".join(_PAPERS)}.')
    return list(names)


def _warnings(series: Data) -> Iterator[str]:
    for scenario in series.loaded:
        if "synthetic" in scenario.data:
            yield "The hourly rows and figures use SYNTHETIC series. Give real ones with --data."
        yield from scenario.warnings
