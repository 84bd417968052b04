"""Gathers the papers' numbers beside the library's, and their figures, for `gridentry reproduce`."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from abm import InputError
from experiments.common.progress import progress_bar
from experiments.output.charts import Chart
from experiments.papers import eprg2036, eprg2320, eprg2322, eprg2503, eprg2608
from experiments.papers.charts import FILES_BY_PAPER
from experiments.papers.data import HourlyData
from experiments.papers.result import Reproduction
from experiments.papers.rounding import decimals
from experiments.papers.rows import Row

_PAPERS = {"2503": eprg2503, "2320": eprg2320, "2608": eprg2608, "2036": eprg2036, "2322": eprg2322}
"""Each paper's module, which has the functions `rows` and `figures`."""
_COLUMNS = [
    "id",
    "printed",
    "computed",
    "status",
    "note",
    "quantity",
    "unit",
    "expected",
    "tolerance",
    "data",
    "is_rounding",
    "slip",
]


def reproduce(
    paper: str | int | Sequence[str | int] | None = None,
    *,
    data: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Reproduction:
    """Recomputes the numbers that the five papers print, and redraws their main figures.

    It checks the library's formulas, and not the agents.

    Parameters
    ----------
    paper : str or int, or a sequence of them, optional
        The papers, by their EPRG numbers: 2503, 2320, 2608, 2036 or 2322. By default it takes all five.
    data : str or path, optional
        A folder of real hourly series, with the files that docs/validation.md lists. Without it, the rows and figures
        that need hourly data use synthetic series, and say so.
    progress : bool, default True
        Whether to show a progress bar.

    Returns
    -------
    Reproduction
        A `table` with each printed number beside the library's, in the paper's own unit, and a verdict on it.

    Raises
    ------
    InputError
        If there is no such paper, or if the folder lacks a usable file for a paper that needs one.

    References
    ----------
    Newbery, EPRG 2036, 2320, 2503 and 2608, and Simshauser and Newbery, EPRG 2322. docs/glossary.md has their titles.

    Examples
    --------
    >>> import gridentry
    >>> reproduction = gridentry.reproduce(2608, progress=False)
    >>> row = reproduction.table.loc["2608-027"]
    >>> print(row["quantity"], row["printed"], round(row["computed"], 2), row["status"], sep=" | ")
    best TEC, overhead line | 89.8 | 89.78 | reproduces
    >>> reproduction.failures
    ()
    """
    chosen = _paper_numbers(paper)
    hourly_data = HourlyData(data)
    rows: dict[str, Row] = {}
    charts: dict[str, Chart] = {}
    with progress_bar(progress, len(chosen)) as advance:
        for number in chosen:
            module = _PAPERS[number]
            try:
                own_rows = sorted(module.rows(hourly_data), key=lambda row: row.number)
                charts |= dict(zip(FILES_BY_PAPER[number], module.figures(hourly_data), strict=True))
            except InputError as error:
                raise InputError(f"EPRG {number} cannot be reproduced on this data. {error}") from None
            rows |= {f"{number}-{row.number:03}": row for row in own_rows}
            advance(f"EPRG {number}")
    table = pd.DataFrame([{"id": row_id, **asdict(row)} for row_id, row in rows.items()], columns=_COLUMNS)
    scenarios = hourly_data.loaded
    return Reproduction(
        table=table.astype({"printed": float, "status": str}).set_index("id"),
        warnings=tuple(dict.fromkeys(_warnings(hourly_data))),
        _decimals={row_id: decimals(row.printed) for row_id, row in rows.items()},
        _charts=charts,
        _hashes={Path(file).name: digest for scenario in scenarios for file, digest in scenario.hashes.items()},
        _inputs=tuple(file for scenario in scenarios for file in scenario.files),
    )


def _paper_numbers(papers: str | int | Sequence[str | int] | None) -> list[str]:
    """The numbers of the papers that were asked for, each once. A name may start with "EPRG"."""
    if isinstance(papers, str | int):
        papers = [papers]
    given_by_number = {re.sub(r"^eprg[-_ ]?", "", str(given).strip().lower()): given for given in papers or _PAPERS}
    for number, given in given_by_number.items():
        if number not in _PAPERS:
            raise InputError(f'There is no paper "{given}". Choose from: {", ".join(_PAPERS)}.')
    return list(given_by_number)


def _warnings(hourly_data: HourlyData) -> Iterator[str]:
    """The warnings about every scenario that was used, which may repeat."""
    for scenario in hourly_data.loaded:
        if "synthetic" in scenario.data:
            yield "The hourly rows and figures use SYNTHETIC series. Give real ones with --data."
        yield from scenario.warnings
