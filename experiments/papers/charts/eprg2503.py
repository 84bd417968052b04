"""Describes the figures of EPRG 2503, on levelised costs under curtailment."""

import pandas as pd

from abm.common.arrays import Floats
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration


def costs(costs_per_mwh: pd.DataFrame, case: str) -> Chart:
    """Each plant's three levelised costs. The table has a row for each plant, and the fields of `LevelisedCosts`."""
    plants = list(costs_per_mwh.index)
    bars = [
        Line("LCoE", plants, costs_per_mwh["levelised"], colours.POTENTIAL, Style.BARS),
        Line("LACoE", plants, costs_per_mwh["average"], colours.AVERAGE, Style.BARS),
        Line("LMCoE", plants, costs_per_mwh["marginal"], colours.MARGINAL, Style.BARS),
    ]
    cheapest = costs_per_mwh.idxmin()
    return Chart(
        f"The cheapest source is {cheapest['levelised']} before curtailment, and {cheapest['marginal']} at the margin",
        [Panel("", "GBP/MWh, 2018 prices", bars)],
        [f"After EPRG 2503, table 1: {case}. As there, offshore's variable cost is 1; the text has 3."],
    )


def flexibility(potential_mw: Floats, delivered_mw: Floats, by_headroom: pd.DataFrame, data_note: str) -> Chart:
    """Britain's hourly wind and solar, and how more headroom lowers one site's curtailment.

    `by_headroom` has the site's average and marginal curtailment, indexed by the MW of headroom that are added.
    """
    average = 100 * by_headroom["average_curtailment"].to_numpy()
    marginal = 100 * by_headroom["marginal_curtailment"].to_numpy()
    output = [
        Line("Potential", *duration(potential_mw), colours.POTENTIAL),
        Line("Delivered", *duration(delivered_mw), colours.AVERAGE),
    ]
    curtailment = [
        Line("Marginal", by_headroom.index, marginal, colours.MARGINAL),
        Line("Average", by_headroom.index, average, colours.AVERAGE),
    ]
    return Chart(
        f"Flexibility takes marginal curtailment from {marginal[0]:.1f} to {marginal[-1]:.1f} points, while its ratio "
        f"to the average goes from {marginal[0] / average[0]:.1f} to {marginal[-1] / average[-1]:.1f}",
        [
            Panel("Hours a year", "MW", output, "GB, with twice today's wind and solar"),
            Panel("More room to absorb output, MW", "Curtailment, % of capacity", curtailment, "English offshore wind"),
        ],
        [f"After EPRG 2503, figures 3 and 4, and its proposition. {data_note}"],
    )
