"""A sweep's report.html, and the shorter form that a notebook shows."""

import shlex

from abm.scenario.files.writing import to_yaml
from experiments.output.charts import BarChart, Chart
from experiments.output.html.drawing import as_html
from experiments.output.html.rendering import SHARED, Templates
from experiments.sweeps import charts
from experiments.sweeps.words import REGRET_NOTE, Words

_TEMPLATES = Templates("experiments.sweeps")


def report(words: Words, is_whole: bool = True) -> str:
    plan = words.analysis.plan
    figures = words.analysis.reported
    return str(
        _TEMPLATES.render(
            "sweep" if is_whole else "sweep_summary",
            plan=plan,
            words=words,
            style=SHARED.asset("parts.css"),
            page_style=SHARED.asset("page.css"),
            rules=plan.rules,
            as_html=as_html,
            maps=[charts.winner_map(words, *contest) for contest in words.contests if plan.experiment.inputs],
            regrets=[charts.regret(words, *contest) for contest in words.contests],
            regret_note=REGRET_NOTE,
            responses=[found for figure in figures if (found := _responses(words, figure))],
            interval_note=charts.interval_note(words),
            indices=[charts.sobol_indices(words, figure) for figure in figures if len(words.rows("sobol", figure))],
            keys=to_yaml(plan.experiment.model_dump(mode="json", exclude_unset=True), []),
            command=shlex.join(["gridentry", "sweep", str(plan.path)]) if plan.path.suffix else "",
        )
    )


def _responses(words: Words, figure: str) -> list[Chart | BarChart]:
    """The curves for the inputs that are numbers, and then the bars for each other input."""
    curves, bars = charts.response_curves(words, figure), charts.response_bars(words, figure)
    return [curves, *bars] if curves else list(bars)
