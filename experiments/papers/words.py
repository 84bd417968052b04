"""A reproduction in words."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from experiments.output.charts import Chart
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import number
from experiments.papers.rows import Status

_SCOPE = (
    "This checks the library's formulas, and not the agents: no developer makes a decision here. A difference counts "
    "as rounding if the rounding of the paper's printed inputs, or of the printed value, can account for it. "
    "reproduction.csv has every row and its note."
)


def _tally(rows: pd.DataFrame) -> str:
    reproduced, misprints, failed = (
        rows[rows["status"] == status] for status in (Status.REPRODUCES, Status.MISPRINT, Status.FAILS)
    )
    rounded, slips = reproduced["is_rounding"].sum(), misprints["slip"].nunique()
    return (
        f"Of {len(reproduced) + len(misprints) + len(failed)} printed numbers that a formula can check, "
        f"{len(reproduced)} are reproduced: {len(reproduced) - rounded} to the last digit, and {rounded} within "
        f"rounding. For {len(misprints)}, marked as misprints, the paper's own inputs give another value. Those come "
        f"from {slips} distinct slip{'s' * (slips != 1)}. {len(failed) or 'None'} fail{'s' * (len(failed) < 2)}."
    )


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

    def sentences(names: Sequence[str]) -> list[str]:
        return [
            "{}, {} ({}): printed {}, computed {}. {}".format(
                name, rows["quantity"][name], rows["unit"][name], *both(name), rows["note"][name]
            )
            for name in names
        ]

    def beside(title: str, status: Status) -> list[str]:
        cells = [[f"{name} {rows['quantity'][name]}", *both(name), rows["unit"][name]] for name in having(status)]
        return [f"{wrap(title)}\n{table(['', 'Paper', 'Here', ''], cells)}"] if cells else []

    counts = [
        [f"EPRG {paper}", *(str((of_paper["status"] == status).sum()) for status in Status)]
        for paper, of_paper in rows.groupby(rows.index.str[:4], sort=False)
    ]
    slips = rows.loc[having(Status.MISPRINT)].groupby("slip", sort=False)
    series = "SYNTHETIC series" if rows["data"].str.contains("synthetic").any() else "the series given"
    blocks = [
        wrap(_tally(rows)),
        wrap(_SCOPE),
        table(["", *Status], counts),
        *bullets("FAILED: this is a fault in gridentry", sentences(having(Status.FAILS))),
        *beside("Underspecified: the paper leaves out an input, so these are no test.", Status.UNDERSPECIFIED),
        *beside(
            f"These need the papers' own hourly data, and are measured on {series} instead, with no tuning.",
            Status.NEEDS_DATA,
        ),
        *(
            block
            for place, (slip, own) in enumerate(slips, start=1)
            for block in bullets(f"Slip {place}: {slip}", sentences(list(own.index)))
        ),
        *bullets("Figures", [f"{file}: {chart.title}." for file, chart in charts.items()]),
        *bullets("Warnings", warnings),
    ]
    return "\n\n".join(blocks)
