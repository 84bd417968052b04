"""The report as plain text, 100 columns wide at most."""

import textwrap
from collections.abc import Sequence

from experiments.comparison.view import View
from experiments.comparison.words.cases import CaseTable, case_tables, heading
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import cell

_MOST_SITES = 15
_REGIMES_A_TABLE = 4


def report(view: View, findings: Sequence[str], warnings: Sequence[str]) -> str:
    title = f"{view.scenario.name}: the outcome in year {view.scenario.spec.years}"
    blocks = [
        "\n".join(map(wrap, [title, *heading(view)])),
        *(block for cases in case_tables(view) for block in _by_case(cases)),
        *(
            _sites(view, view.regimes[first : first + _REGIMES_A_TABLE])
            for first in range(0, len(view.regimes), _REGIMES_A_TABLE)
        ),
    ]
    return "\n\n".join([*blocks, *bullets("Findings", findings), *bullets("Warnings", warnings)])


def _by_case(cases: CaseTable) -> list[str]:
    rows: list[list[str]] = []
    for row in cases.rows:
        rows += [["also"]] * row.starts_others + [["  " * (not row.is_regime) + row.label, *row.cells]]
    return [table(["", *cases.heads.values()], rows), *filter(None, [wrap(cases.note)])]


def _sites(view: View, regimes: list[str]) -> str:
    sites = view.largest_sites(_MOST_SITES)

    def column(regime: str) -> list[str]:
        built = [view.mw(mw) for mw in view.new_mw[regime][sites]]
        if regime not in view.benchmark_of:
            return built
        theory = [f"({cell(mw, view.mw)})" for mw in view.new_mw[view.benchmark_of[regime]][sites]]
        width = max(map(len, theory))
        return [f"{mw} {benchmark:>{width}}" for mw, benchmark in zip(built, theory, strict=True)]

    rows = list(zip(sites, *map(column, regimes), strict=True))
    left_out = len(view.new_mw) - len(sites)
    note = f"\nThe other {left_out} sites are in capacity.csv." if left_out else ""
    return table(["New MW (benchmark)", *(textwrap.fill(regime, 16) for regime in regimes)], rows) + note
