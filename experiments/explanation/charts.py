"""The figure of an explanation: from the planner's welfare, part by part, to the developers'."""

import numpy as np

from experiments.explanation import words
from experiments.explanation.view import View
from experiments.output.charts import Waterfall
from experiments.output.scenario_notes import scenario_notes


def waterfall(view: View) -> Waterfall:
    """The figure of each part of the gap in welfare, with its interval if there were replications."""
    table = view.table
    divisor, unit = words.welfare_unit(view)
    half_widths = table["welfare_gain_ci95"].to_numpy() if "welfare_gain_ci95" in table else np.zeros(len(table))
    intervals = ", with 95% intervals" if half_widths.any() else ""
    return Waterfall(
        title=words.headline(view),
        axis_label=f"Welfare gain over no entry ({unit}){intervals}",
        labels=[words.label(view, part) for part in table.index],
        values=table["welfare_gain"].to_numpy() / divisor,
        half_widths=half_widths / divisor,
        notes=scenario_notes(view.scenario),
    )
