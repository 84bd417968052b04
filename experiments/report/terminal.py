"""The report as plain text, 100 columns wide at most."""

import io
import textwrap
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from experiments.report.cases import CaseTable, case_tables, cell, heading
from experiments.report.view import View

WIDTH = 100
_MOST_SITES = 15
_REGIMES_A_TABLE = 4
_RULED_HEAD = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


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


def bullets(title: str, sentences: Sequence[str]) -> list[str]:
    """One block, or none if there is nothing to say."""
    return ["\n".join([title, *(wrap(f"- {sentence}", "  ") for sentence in sentences)])] if sentences else []


def wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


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


def table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    drawn = Table(box=_RULED_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for index, head in enumerate(heads):
        # Only names may fold: a figure cut short would read as another figure.
        drawn.add_column(Text(head), justify="right" if index else "left", no_wrap=bool(index), overflow="fold")
    for row in rows:
        drawn.add_row(*map(Text, row))
    text = io.StringIO()
    Console(file=text, width=WIDTH, color_system=None, force_jupyter=False, legacy_windows=False).print(drawn)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
