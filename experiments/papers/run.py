"""`gridentry reproduce`: the papers' numbers beside the library's."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from abm import InputError
from experiments.common.progress import progress_bar
from experiments.output.charts import Chart
from experiments.papers.data import Data
from experiments.papers.result import PAPERS, Reproduction
from experiments.papers.rows import Row, decimals

_COLUMNS = [
    *("id", "printed", "computed", "status", "note", "quantity", "unit", "expected", "tolerance", "data"),
    *("is_rounding", "slip"),
]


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
            module = PAPERS[name]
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
    given = [papers] if isinstance(papers, str | int) else papers or list(PAPERS)
    names = {re.sub(r"^eprg[-_ ]?", "", str(paper).strip().lower()): paper for paper in given}
    for name, paper in names.items():
        if name not in PAPERS:
            raise InputError(f'There is no paper "{paper}". Choose from: {", ".join(PAPERS)}.')
    return list(names)


def _warnings(series: Data) -> Iterator[str]:
    for scenario in series.loaded:
        if "synthetic" in scenario.data:
            yield "The hourly rows and figures use SYNTHETIC series. Give real ones with --data."
        yield from scenario.warnings
