"""The figures of one fleet's curtailment. Each but the first has a panel for each site, as that site alone grows."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from experiments.report import colours
from experiments.report.charts import Chart, Line, Panel, Style
from experiments.report.fleet import headline
from experiments.report.view import number, scenario_notes

if TYPE_CHECKING:
    from experiments.fleet_study import Curtailment

FILES = (
    "duration_curve.png",
    "capacity_factors.png",
    "levelised_costs.png",
    "carbon_price.png",
    "best_tec.png",
    "spillovers.png",
)
Series = Mapping[str, tuple[str, str, Style]]
"""For each column: its label, colour and style."""
CAPACITY_FACTORS: Series = {
    "potential_capacity_factor": ("Potential", colours.POTENTIAL, Style.DASHED),
    "average_capacity_factor": ("Average", colours.AVERAGE, Style.SOLID),
    "marginal_capacity_factor": ("Marginal", colours.MARGINAL, Style.SOLID),
}
_COSTS: Series = {
    "levelised_cost_per_mwh": ("LCoE", colours.POTENTIAL, Style.DASHED),
    "average_cost_per_mwh": ("LACoE", colours.AVERAGE, Style.SOLID),
    "marginal_cost_per_mwh": ("LMCoE", colours.MARGINAL, Style.SOLID),
}
_SPILLOVERS: Series = {
    "marginal_curtailment": ("On all sites", colours.MARGINAL, Style.SOLID),
    "spillover": ("On the other sites", colours.RED, Style.DASHED),
}
_Range = Callable[[pd.DataFrame], tuple[float | None, float | None]]


def charts(result: "Curtailment") -> dict[str, Chart]:
    """By file. One with nothing to show is left out."""
    drawn = (make(result) for make in (_duration, _capacity_factors, _costs, _carbon, _tec, _spillovers))
    return {file: chart for file, chart in zip(FILES, drawn, strict=True) if chart and chart.panels}


def lines(table: pd.DataFrame, series: Series, scale: float = 1.0) -> list[Line]:
    return [
        Line(label, table["capacity_mw"], scale * table[name], colour, style)
        for name, (label, colour, style) in series.items()
    ]


def _duration(result: "Curtailment") -> Chart | None:
    sites, curve = result.sites, result.duration
    potential_mw = (sites["capacity_mw"] * sites["potential_capacity_factor"]).sum()
    if not potential_mw:
        return None
    lost = (sites["capacity_mw"] * sites["average_curtailment"]).sum() / potential_mw
    shown = {"Potential": colours.POTENTIAL, "Delivered": colours.AVERAGE, "Curtailed": colours.MARGINAL}
    drawn = [Line(label, curve["hours"], curve[f"{label.lower()}_mw"], colour) for label, colour in shown.items()]
    title = f"This fleet of {number(sites['capacity_mw'].sum())} MW loses {lost:.1%} of its potential output"
    notes = [*scenario_notes(result.scenario), "Each curve is sorted by itself."]
    return Chart(title, [Panel("Hours a year at or above this level", "Wind and solar, MW", drawn)], notes)


def _by_site(
    result: "Curtailment",
    title: str,
    axis: str,
    series: Series,
    scale: float = 1,
    y_range: _Range = lambda _: (0, None),
) -> Chart:
    panels = [
        Panel(
            "Capacity at the site, MW",
            axis,
            lines(table, series, scale),
            str(site),
            {"": mw} if (mw := result.sites["capacity_mw"][str(site)]) else {},
            y_range(table),
        )
        for site, table in result.growth.groupby("site", sort=False)
        if np.isfinite(table[list(series)]).any(axis=None)
    ]
    more = ["A dotted line marks this fleet."] * bool(result.sites["capacity_mw"].any())
    more += ["In each panel, the other sites stay as they are."] * (len(result.sites) > 1)
    return Chart(title, panels, [*scenario_notes(result.scenario), " ".join(more)])


def _capacity_factors(result: "Curtailment") -> Chart:
    def y_range(table: pd.DataFrame) -> tuple[float, float]:
        return 0, 112 * table["potential_capacity_factor"].max() or 1

    return _by_site(result, headline(result), "Capacity factor, %", CAPACITY_FACTORS, 100, y_range)


def _costs(result: "Curtailment") -> Chart:
    def y_range(table: pd.DataFrame) -> tuple[float, float]:
        return 0, 3 * abs(table["levelised_cost_per_mwh"].iloc[0])

    sites = result.sites
    times = (sites["marginal_cost_per_mwh"] / sites["levelised_cost_per_mwh"]).fillna(1)
    title = "With this fleet, curtailment adds almost nothing to the cost of the next MWh"
    if times.max() >= 1.005:
        title = (
            f"With this fleet, curtailment adds {times.max() - 1:.0%} to the cost of the next MWh at {times.idxmax()}"
        )
    if np.isinf(times.max()):
        title = f"With this fleet, one more MW at {times.idxmax()} adds no output at any cost"
    return _by_site(result, title, f"{result.scenario.currency}/MWh", _COSTS, y_range=y_range)


def _carbon(result: "Curtailment") -> Chart:
    name, unit = "shadow_price_of_carbon_per_t", f"{result.scenario.currency}/t"

    def y_range(table: pd.DataFrame) -> tuple[float, float]:
        """The price has a pole, so the axis ends well before it."""
        low, high = min(table[name].min(), 0), max(min(table[name].max(), max(4 * table[name].median(), 500)), 0)
        return low - 0.05 * (high - low) - 1, high + 0.05 * (high - low) + 1

    now = result.sites[name].dropna()
    title = "With this fleet, one more MW avoids no emissions"
    if len(now):
        title = f"With this fleet, the next tonne of carbon costs least at {now.idxmin()}: {number(now.min())} {unit}"
    series = {name: ("Shadow price", colours.MARGINAL, Style.SOLID)}
    return _by_site(result, title, f"Shadow price of carbon, {unit}", series, y_range=y_range)


def _tec(result: "Curtailment") -> Chart | None:
    charged = result.export_limits.groupby("site")["charge_per_mw_year"].first().loc[lambda charge: charge > 0]
    if charged.empty:
        return None
    now = result.sites["best_tec_share"][charged.index]
    title = f"With this fleet, a new project at {now.idxmin()} would buy TEC for {now.min():.0%} of its capacity"
    series = {"best_tec_share": ("Best TEC", colours.TEC, Style.SOLID)}
    chart = _by_site(result, title, "Best TEC, % of capacity", series, 100, lambda _: (0, 105))
    return Chart(title, [panel for panel in chart.panels if panel.title in charged], chart.notes)


def _spillovers(result: "Curtailment") -> Chart | None:
    sites = result.sites
    if not (result.growth["spillover"].abs() > 1e-4).any():
        return None
    title = "With this fleet, one more MW takes almost nothing from other sites"
    if sites["spillover"].max() > 1e-4:
        most = str(sites["spillover"].idxmax())
        share = sites["spillover"][most] / sites["marginal_curtailment"][most]
        title = f"Of the curtailment that the next MW at {most} causes, {share:.0%} falls on other sites"
    return _by_site(result, title, "Marginal curtailment, % of a MW", _SPILLOVERS, 100)
