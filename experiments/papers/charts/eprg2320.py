"""Describes the figures of EPRG 2320, on the shadow price of carbon. Each mapping is by case: base or ambitious."""

from collections.abc import Mapping

import pandas as pd

from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration
from experiments.theory import LinearCurtailment

_COLOURS = {"base": colours.RED, "ambitious": colours.SKY}


def curtailment_curves(
    curtailed_mw: Mapping[str, Floats], papers_curves: Mapping[str, LinearCurtailment], wind_mw: float, data_note: str
) -> Chart:
    """The duration curve of Ireland's hourly curtailment, beside the paper's straight line."""
    lines = []
    for case, curve in papers_curves.items():
        ends = [0.0, curve.reference_hours]
        straight_mw = [curve.curtailed_mw(wind_mw, hours) for hours in ends]
        lines.append(Line(f"Hourly, {case}", *duration(curtailed_mw[case], only_positive=True), _COLOURS[case]))
        lines.append(Line(f"The paper's line, {case}", ends, straight_mw, _COLOURS[case], Style.DASHED))
    spill_gwh = {case: HOURS_PER_YEAR * hourly_mw.mean() / 1000 for case, hourly_mw in curtailed_mw.items()}
    return Chart(
        f"Ireland spills {spill_gwh['base']:,.0f} GWh a year in the base case, "
        f"and {spill_gwh['ambitious']:,.0f} in the ambitious one",
        [Panel("Hours a year", "Wind curtailed, MW", lines)],
        [f"After EPRG 2320, figure 1, with {wind_mw:,} MW of wind. {data_note}"],
    )


def carbon_price(prices_per_t: Mapping[str, pd.DataFrame], wind_mw: float, data_note: str) -> Chart:
    """The shadow price of carbon as wind grows.

    Each table has the price on `hourly` data and on the paper's `linear` model. Its index is the multiple of
    `wind_mw`, which ends at 1.5.
    """
    lines = []
    for case, prices in prices_per_t.items():
        lines.append(Line(f"Hourly, {case}", prices.index, prices["hourly"], _COLOURS[case]))
        lines.append(Line(f"The paper's line, {case}", prices.index, prices["linear"], _COLOURS[case], Style.DASHED))
    at_end = prices_per_t["base"].iloc[-1]
    return Chart(
        f"With half as much wind again, the base case's shadow price of carbon is {at_end['linear']:,.0f} "
        f"EUR/t on the paper's line, and {at_end['hourly']:,.0f} on hourly data",
        [Panel(f"Wind, as a multiple of {wind_mw:,} MW", "Shadow price of carbon, EUR/t", lines, y_range=(-50, 1300))],
        [
            "After EPRG 2320, figure 3. All four use the paper's costs, and take all extra output to displace gas.",
            f"The hourly curves take their marginal capacity factor from the dispatch. {data_note}",
        ],
    )
