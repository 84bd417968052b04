"""Describes the figures of EPRG 2036, on Irish wind's curtailment, its corrective charge and its capacity credit."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from abm.common.arrays import Floats
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration
from experiments.output.wording import number
from experiments.theory import LinearCurtailment


class Overpayments(NamedTuple):
    """Five estimates of how much the next MW of wind is overpaid, each per MW and year."""

    published_charge: float
    calibrated_charge: float
    merchant_wedge: float
    contract_wedge: float
    contract_formula: float


_OVERPAYMENT_LABELS = [
    "Charge as published, on the paper's inputs",
    "Charge as published, on these hours",
    "Hourly wedge, selling at the market price",
    "Hourly wedge, on a contract at 61 EUR/MWh",
    "Formula for the wedge on that contract",
]
"""The label of each field of `Overpayments`."""


def linear_model(curtailed_mw: Mapping[int, Floats], curve: LinearCurtailment, wind_mw: float, data_note: str) -> Chart:
    """The duration curve of hourly curtailment, beside the linear model that was calibrated at `wind_mw`.

    `curtailed_mw` has the hourly curtailment at each of three capacities, from the largest down.
    """
    lines = []
    for (mw, hourly_mw), colour in zip(curtailed_mw.items(), (colours.RED, colours.GREY, colours.SKY), strict=True):
        ends = [0, curve.curtailed_hours(mw)]
        straight_mw = [curve.curtailed_mw(mw, hours) for hours in ends]
        lines.append(Line(f"{mw:,} MW, hourly", *duration(hourly_mw, only_positive=True), colour))
        lines.append(Line(f"{mw:,} MW, linear", ends, straight_mw, colour, Style.DASHED))
    ratio = curve.marginal_to_average_ratio(wind_mw)
    return Chart(
        f"The last MW of Irish wind loses {ratio:.1f} times as much as the average MW",
        [Panel("Hours a year", "Wind curtailed, MW", lines)],
        [f"After EPRG 2036, figure 1. The line is calibrated at {wind_mw:,} MW. {data_note}"],
    )


def corrective_charge(base: Overpayments, ambitious: Overpayments, wind_mw: float, data_note: str) -> Chart:
    """The paper's corrective charge in each case, beside the wedge that is measured hourly."""
    bars = [
        Line("Base", _OVERPAYMENT_LABELS, base, colours.RED, Style.BARS),
        Line("Ambitious", _OVERPAYMENT_LABELS, ambitious, colours.SKY, Style.BARS),
    ]
    return Chart(
        f"In the base case, the next MW is overpaid by {number(round(base.merchant_wedge, -2))} EUR a year if it sells "
        f"at the market price, and by {number(round(base.contract_wedge, -2))} on a contract paid on output",
        [Panel("", "EUR per MW-year", bars)],
        [f"After EPRG 2036, section 4, with {wind_mw:,} MW of wind. {data_note}"],
    )


def capacity_credit(credit: float, firm_mw: float, years: pd.DataFrame, data_note: str) -> Chart:
    """Each weather year's hours of lost load, and wind's output in them, as `hourly.capacity_credit` gives them."""
    hours = Line("Hours", years.index, years["lost_load_hours"], colours.GREY, Style.BARS)
    wind = Line("Wind", years.index, 100 * years["capacity_factor"], colours.SKY, Style.BARS)
    return Chart(
        f"The last MW of wind replaces {credit:.1%} of a firm MW, against the official 9.6%",
        [
            Panel("Weather year", "Hours", [hours], f"Lost load, with {firm_mw:,.0f} MW firm"),
            Panel("Weather year", "Capacity factor, %", [wind], "Wind in those hours"),
        ],
        [f"After EPRG 2036, table A1. Each year's demand is scaled to the same mean. {data_note}"],
    )
