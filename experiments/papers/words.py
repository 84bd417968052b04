"""Writes the report of a reproduction from its table."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from experiments.output.charts import Chart
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import count, number
from experiments.papers.rows import SMALL_NUMBER, Status, paper_of

_SCOPE = (
    "This checks the library's formulas, and not the agents: no developer makes a decision here. A difference counts "
    "as rounding if the rounding of the paper's printed inputs, or of the printed value, can account for it. "
    "reproduction.csv has every row and its note."
)
_ENOUGH_DECIMALS = 2
"""Beside a printed value with this many decimal places, ours is shown with no more."""


def report(
    rows: pd.DataFrame, decimals: Mapping[str, int], charts: Mapping[str, Chart], warnings: Sequence[str]
) -> str:
    """The whole report. `decimals` has the decimal places of each printed value, by id."""
    series = "SYNTHETIC series" if rows["data"].str.contains("synthetic").any() else "the series given"
    blocks = [
        wrap(_tally(rows)),
        wrap(_SCOPE),
        _counts_by_paper(rows),
        *bullets("FAILED: this is a fault in gridentry", _sentences(_having(rows, Status.FAILS), decimals)),
        *_side_by_side(
            "Underspecified: the paper leaves out an input, so these are no test.",
            _having(rows, Status.UNDERSPECIFIED),
            decimals,
        ),
        *_side_by_side(
            f"These need the papers' own hourly data, and are measured on {series} instead, with no tuning.",
            _having(rows, Status.NEEDS_DATA),
            decimals,
        ),
    ]
    for place, (slip, misprints) in enumerate(_having(rows, Status.MISPRINT).groupby("slip", sort=False), start=1):
        blocks += bullets(f"Slip {place}: {slip}", _sentences(misprints, decimals))
    blocks += bullets("Figures", [f"{file}: {chart.title}." for file, chart in charts.items()])
    blocks += bullets("Warnings", warnings)
    return "\n\n".join(blocks)


def _having(rows: pd.DataFrame, status: Status) -> pd.DataFrame:
    return rows[rows["status"] == status]


def _tally(rows: pd.DataFrame) -> str:
    """The opening paragraph, which counts the rows that a formula can check."""
    reproduced = _having(rows, Status.REPRODUCES)
    misprints = _having(rows, Status.MISPRINT)
    failed = len(_having(rows, Status.FAILS))
    rounded = reproduced["is_rounding"].sum()
    return (
        f"Of {len(reproduced) + len(misprints) + failed} printed numbers that a formula can check, "
        f"{len(reproduced)} are reproduced: {len(reproduced) - rounded} to the last digit, and {rounded} within "
        f"rounding. For {len(misprints)}, marked as misprints, the paper's own inputs give another value. Those come "
        f"from {count(misprints['slip'].nunique(), 'distinct slip')}. "
        f"{failed or 'None'} {'fail' if failed > 1 else 'fails'}."
    )


def _counts_by_paper(rows: pd.DataFrame) -> str:
    """A table of how many of each paper's rows have each status."""
    cells = [
        [f"EPRG {paper}", *(str(len(_having(own_rows, status))) for status in Status)]
        for paper, own_rows in rows.groupby(rows.index.map(paper_of), sort=False)
    ]
    return table(["", *Status], cells)


def _sentences(rows: pd.DataFrame, decimals: Mapping[str, int]) -> list[str]:
    """A sentence for each row, with both its values, and then its note."""
    sentences = []
    for row_id, row in rows.iterrows():
        printed, computed = _printed_and_computed(row, decimals[str(row_id)])
        sentences.append(
            f"{row_id}, {row['quantity']} ({row['unit']}): printed {printed}, computed {computed}. {row['note']}"
        )
    return sentences


def _side_by_side(title: str, rows: pd.DataFrame, decimals: Mapping[str, int]) -> list[str]:
    """A titled table of the paper's values and ours as one block of text, or no block if there are no rows."""
    cells = [
        [f"{row_id} {row['quantity']}", *_printed_and_computed(row, decimals[str(row_id)]), row["unit"]]
        for row_id, row in rows.iterrows()
    ]
    return [f"{wrap(title)}\n{table(['', 'Paper', 'Here', ''], cells)}"] if cells else []


def _printed_and_computed(row: "pd.Series[float]", decimals: int) -> tuple[str, str]:
    """A row's two values as text. Ours has one more digit, if the printed one is small and has few."""
    printed, computed = row["printed"], row["computed"]
    our_decimals = decimals + 1 if abs(printed) < SMALL_NUMBER and decimals < _ENOUGH_DECIMALS else decimals
    return number(printed, decimals), "-" if math.isnan(computed) else number(computed, our_decimals)
