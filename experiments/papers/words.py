"""A reproduction in words."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from experiments.papers.rows import Status
from experiments.report.charts import Chart
from experiments.report.terminal import bullets, table, wrap
from experiments.report.view import number


def report(
    rows: pd.DataFrame, decimals: Mapping[str, int], charts: Mapping[str, Chart], warnings: Sequence[str]
) -> str:
    def both(name: str) -> tuple[str, str]:
        """Ours has one more digit than a small printed figure."""
        printed, computed, digits = rows["printed"][name], rows["computed"][name], decimals[name]
        more = abs(printed) < 100 and digits < 2
        return number(printed, digits), "-" if math.isnan(computed) else number(computed, digits + more)

    def having(status: Status) -> list[str]:
        return list(rows.index[rows["status"] == status])

    def sentences(status: Status) -> list[str]:
        return [
            "{}, {} ({}): printed {}, computed {}. {}".format(
                name, rows["quantity"][name], rows["unit"][name], *both(name), rows["note"][name]
            )
            for name in having(status)
        ]

    def beside(title: str, status: Status) -> list[str]:
        cells = [[f"{name} {rows['quantity'][name]}", *both(name), rows["unit"][name]] for name in having(status)]
        return [f"{wrap(title)}\n{table(['', 'Paper', 'Here', ''], cells)}"] if cells else []

    counts = [
        [f"EPRG {paper}", *(str((of_paper["status"] == status).sum()) for status in Status)]
        for paper, of_paper in rows.groupby(rows.index.str[:4], sort=False)
    ]
    tested = len(rows) - len(having(Status.UNDERSPECIFIED)) - len(having(Status.NEEDS_DATA))
    series = "SYNTHETIC series" if rows["data"].str.contains("synthetic").any() else "the series given"
    blocks = [
        wrap(
            f"Of {tested} printed numbers that a formula can check, "
            f"{len(having(Status.REPRODUCES))} are reproduced, and "
            f"{len(having(Status.FAILS))} fail. For {len(having(Status.MISPRINT))}, marked as misprints, "
            "the paper's own inputs give "
            "another value; some differ only in rounding, or repeat one slip. "
            "reproduction.csv has every row and its note."
        ),
        table(["", *Status], counts),
        *bullets("FAILED: this is a fault in gridentry", sentences(Status.FAILS)),
        *beside("Underspecified: the paper leaves out an input, so these are no test.", Status.UNDERSPECIFIED),
        *beside(
            f"These need the papers' own hourly data, and are measured on {series} instead, with no tuning.",
            Status.NEEDS_DATA,
        ),
        *bullets("Misprints", sentences(Status.MISPRINT)),
        *bullets("Figures", [f"{file}: {chart.title}." for file, chart in charts.items()]),
        *bullets("Warnings", warnings),
    ]
    return "\n\n".join(blocks)
