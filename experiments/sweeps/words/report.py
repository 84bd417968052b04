"""A sweep's report as plain text, for the terminal and for report.txt."""

from collections.abc import Sequence

from experiments.output.tables import records
from experiments.output.terminal import bullets, table, wrap
from experiments.sweeps.analysis.classes import RegimeClass
from experiments.sweeps.view import View, rows_for
from experiments.sweeps.words.phrases import REGRET_NOTE, about, ranking_name


def text_report(view: View, findings: Sequence[str], warnings: Sequence[str]) -> str:
    """The report: a table of regret for each ranking, then the findings and the warnings."""
    blocks = [wrap(f"{view.plan.name}: {about(view)}")]
    if rankings := view.rankings:
        blocks += [_regret_table(view, measure, regime_class) for measure, regime_class in rankings]
        blocks.append(wrap(REGRET_NOTE))
    return "\n\n".join([*blocks, *bullets("Findings", findings), *bullets("Warnings", warnings)])


def _regret_table(view: View, measure: str, regime_class: RegimeClass) -> str:
    title = f"Regret on {ranking_name(view, measure, regime_class)}\n{view.units[measure].name}"
    rows = []
    for row in records(rows_for(view.regret, measure, regime_class)):
        regrets = [view.as_text(measure, row[column]) for column in ("mean", "p90", "most")]
        rows.append([row["case"], f"{row['best_share']:.0%}", *regrets])
    return table([title, "Best or\ntied at", "Mean", "90th\npercentile", "Worst"], rows)
