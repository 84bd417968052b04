"""Describes the figures of EPRG 2608, on the best export limit (TEC) for remote wind, and a battery behind it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments import theory
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration


def duration_curve(
    availability: Floats, slopes: tuple[float, float], time_above_tec: Mapping[str, float], data_note: str
) -> Chart:
    """A wind farm's duration curve, beside the paper's straight ones, with the best TEC for each link.

    `time_above_tec` has the share of the year that output is above the best TEC, from the cheapest link to the dearest.
    """
    hours, level = duration(availability)
    lines = [Line("Hourly", hours, 100 * level, colours.GREY)]
    for slope, colour in zip(slopes, (colours.SKY, colours.RED), strict=True):
        straight = [100 * theory.output_exceeded(time_share, slope) for time_share in hours / HOURS_PER_YEAR]
        lines.append(Line(f"Slope {slope}", hours, straight, colour, Style.DASHED))
    tec_percent = [100 * np.quantile(availability, 1 - time_share) for time_share in time_above_tec.values()]
    hours_above_tec = {link: HOURS_PER_YEAR * time_share for link, time_share in time_above_tec.items()}
    lines.append(Line("Best TEC for each link", list(hours_above_tec.values()), tec_percent, colours.TEC, Style.DOTS))
    return Chart(
        f"The best TEC falls from {tec_percent[0]:.0f}% of capacity on an overhead line to {tec_percent[-1]:.0f}% on "
        "SEGL2",
        [Panel("Hours a year", "Output, % of capacity", lines, marks=hours_above_tec)],
        ["After EPRG 2608, figures 1 and 2, with a southern capacity factor of 30%.", data_note],
    )


def viability(
    charges: Floats,
    needed: Mapping[float, Mapping[float, Floats]],
    site_capacity_factor: float,
    link_charges: Mapping[str, float],
) -> Chart:
    """The capacity factor that remote wind needs at each full charge for its link, per MW and year.

    `needed` has a curve for each of two southern capacity factors, and within that for each of two slopes. The title
    is about the first curve.
    """
    lines = []
    for (southern, by_slope), colour in zip(needed.items(), (colours.SKY, colours.RED), strict=True):
        for (slope, shares), style in zip(by_slope.items(), (Style.SOLID, Style.DASHED), strict=True):
            lines.append(Line(f"South at {southern:.0%}, slope {slope}", charges, 100 * shares, colour, style))
    site_percent = 100 * site_capacity_factor
    highest_charge = np.interp(site_percent, np.asarray(lines[0].y, dtype=float), charges)
    lines.append(Line("The Argyll site", [charges[0], charges[-1]], [site_percent, site_percent], colours.GREY))
    x_label = "Full charge for the link, GBP per MW-year"
    return Chart(
        f"Against southern wind at 30%, a site at {site_capacity_factor:.1%} pays only on links that cost under "
        f"{round(highest_charge, -2):,.0f} GBP per MW-year",
        [Panel(x_label, "Capacity factor needed, %", lines, marks=link_charges, y_range=(25, 60))],
        ["After EPRG 2608, table 2. Wind pays 70% of the full charge."],
    )


def battery(
    hours_in_spells: Mapping[float, "pd.Series[float]"],
    stored_percent: "pd.Series[float]",
    stored_share: float,
    data_note: str,
) -> Chart:
    """How long a farm's output stays above its TEC, and how much of that surplus a battery stores.

    `hours_in_spells` has, for each of two TECs as shares of capacity, the hours a year by the least length of spell.
    `stored_percent` is indexed by the MW of surplus, and `stored_share` is that of the whole surplus.
    """
    spells = [
        Line(f"TEC at {tec_share:.1%}", hours.index, hours, colour)
        for (tec_share, hours), colour in zip(hours_in_spells.items(), (colours.RED, colours.SKY), strict=True)
    ]
    stored = Line("Stored", stored_percent.index, stored_percent, colours.TEC)
    return Chart(
        f"A battery of 100 MWh stores {stored_share:.0%} of an 80 MW farm's surplus",
        [
            Panel("Least length of spell, hours", "Hours a year in such spells", spells, "Spells above TEC"),
            Panel("Surplus in the hour, MW", "Share stored, %", [stored], "With TEC at 67.2%"),
        ],
        ["After EPRG 2608, figures A1 and A2.", data_note],
    )
