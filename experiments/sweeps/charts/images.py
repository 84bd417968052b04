"""Which of a sweep's figures are saved as image files, and under what names."""

from experiments.output.charts import Description
from experiments.sweeps.analysis.measures import MEASURES, SIGN_OF_IMPROVEMENT
from experiments.sweeps.charts.sensitivity import response_curves
from experiments.sweeps.charts.winners import winner_map
from experiments.sweeps.view import View


def _map_name(measure: str, *, is_second: bool) -> str:
    """The name of a map's files. There is a second map if both classes have regimes to rank."""
    return f"map_{measure}_on_request" if is_second else f"map_{measure}"


IMAGE_NAMES = (
    *(_map_name(measure, is_second=is_second) for measure in SIGN_OF_IMPROVEMENT for is_second in (False, True)),
    *(f"response_{measure}" for measure in MEASURES),
)
"""The name of every image that a sweep can write, without its suffix."""


def images(view: View) -> dict[str, Description]:
    """The figures that this sweep saves, by the name of each one's PNG file."""
    charts: dict[str, Description] = {}
    if view.plan.experiment.inputs:
        for measure, reinforcement in view.rankings:
            name = _map_name(measure, is_second=reinforcement is not view.measures.ranked_classes[0])
            charts[f"{name}.png"] = winner_map(view, measure, reinforcement)
    for measure in view.measures.in_report:
        if curves := response_curves(view, measure):
            charts[f"response_{measure}.png"] = curves
    return charts
