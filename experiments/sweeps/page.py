"""A sweep's report.html, and the shorter form that a notebook shows."""

import shlex
from collections.abc import Sequence

from abm.scenario.files.writing import to_yaml
from experiments.output.charts import BarChart, Chart
from experiments.output.html.drawing import as_html
from experiments.output.html.rendering import SHARED, Templates
from experiments.sweeps.charts.sensitivity import response_bars, response_curves, sobol_bars
from experiments.sweeps.charts.winners import regret_bars, winner_map
from experiments.sweeps.view import View, rows_for
from experiments.sweeps.words.phrases import REGRET_NOTE, about, expansion_notes, interval_note

_TEMPLATES = Templates("experiments.sweeps")


def whole_page(view: View, findings: Sequence[str], warnings: Sequence[str]) -> str:
    """The text of report.html."""
    plan, measures = view.plan, view.measures.in_report
    responses = [_response_charts(view, measure) for measure in measures]
    has_file = bool(plan.path.suffix)  # An experiment that was given as keys has no command to repeat it.
    page = _TEMPLATES.render(
        "sweep",
        **_shared_values(view, findings, warnings),
        page_style=SHARED.asset("page.css"),
        baseline_varies=view.measures.baseline_varies,
        colours=view.colours,
        responses=[charts for charts in responses if charts],
        interval_note=interval_note(view),
        expansion_notes=expansion_notes(view),
        regrets=[regret_bars(view, measure, regime_class) for measure, regime_class in view.rankings],
        regret_note=REGRET_NOTE,
        indices=[sobol_bars(view, measure) for measure in measures if len(rows_for(view.sobol, measure))],
        keys=to_yaml(plan.experiment.model_dump(mode="json", exclude_unset=True), []),
        command=shlex.join(["gridentry", "sweep", str(plan.path)]) if has_file else "",
    )
    return str(page)


def notebook_summary(view: View, findings: Sequence[str], warnings: Sequence[str]) -> str:
    """The findings, the maps of winners and the warnings, as HTML for a notebook's cell."""
    return str(_TEMPLATES.render("sweep_summary", **_shared_values(view, findings, warnings)))


def _shared_values(view: View, findings: Sequence[str], warnings: Sequence[str]) -> dict[str, object]:
    """The values that both templates take."""
    mapped_rankings = view.rankings if view.plan.experiment.inputs else []
    return {
        "plan": view.plan,
        "about": about(view),
        "findings": findings,
        "warnings": warnings,
        "maps": [winner_map(view, measure, regime_class) for measure, regime_class in mapped_rankings],
        "style": SHARED.asset("parts.css"),
        "as_html": as_html,
    }


def _response_charts(view: View, measure: str) -> list[Chart | BarChart]:
    """The curves for the inputs that are numbers, and then the bars for each other input."""
    curves, bars = response_curves(view, measure), response_bars(view, measure)
    return [curves, *bars] if curves else list(bars)
