"""Which of a sweep's figures are saved as image files, and under what names."""

from itertools import combinations

from abm.common.outcomes import Reinforcement
from experiments.output.charts import Description
from experiments.sweeps.analysis.measures import MEASURES, SIGN_OF_IMPROVEMENT
from experiments.sweeps.charts.sensitivity import response_curves
from experiments.sweeps.charts.winners import winner_map
from experiments.sweeps.view import View

_SETS_OF_OPTIONS = [options for size in range(len(Reinforcement) + 1) for options in combinations(Reinforcement, size)]
"""Every set of options for the grid that a map's name can end in, starting with the empty one."""


def _map_name(measure: str, options: tuple[Reinforcement, ...]) -> str:
    """The name of a map's files, which ends in any options that are given, as in "map_welfare_gain_on_request"."""
    return f"map_{measure}_{'_or_'.join(options)}" if options else f"map_{measure}"


IMAGE_NAMES = (
    *(_map_name(measure, options) for measure in SIGN_OF_IMPROVEMENT for options in _SETS_OF_OPTIONS),
    *(f"response_{measure}" for measure in MEASURES),
)
"""The name of every image that a sweep can write, without its suffix."""


def images(view: View) -> dict[str, Description]:
    """The figures that this sweep saves, by the name of each one's PNG file."""
    charts: dict[str, Description] = {}
    if view.plan.experiment.inputs:
        for measure, regime_class in view.rankings:
            is_first = regime_class == view.measures.ranked_classes[0]
            name = _map_name(measure, () if is_first else regime_class.options)
            # Two classes can have the same options, at different points. Only report.html is sure to have both maps.
            charts.setdefault(f"{name}.png", winner_map(view, measure, regime_class))
    for measure in view.measures.in_report:
        if curves := response_curves(view, measure):
            charts[f"response_{measure}.png"] = curves
    return charts
