"""The figures of one fleet's curtailment. Each but the first has a panel for each site, as that site alone grows."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

from abm import InputError
from experiments import theory
from experiments.fleet.view import View
from experiments.fleet.words import fleet_loss, loss, most_curtailed
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style
from experiments.output.measures import CAPACITY_FACTORS, Series, lines
from experiments.output.scenario_notes import scenario_notes
from experiments.output.wording import number

FILES = (
    "duration_curve.png",
    "capacity_factors.png",
    "levelised_costs.png",
    "profits.png",
    "carbon_price.png",
    "best_tec.png",
    "spillovers.png",
)
_COSTS: Series = {
    "levelised_cost_per_mwh": ("LCoE", colours.POTENTIAL, Style.DASHED),
    "average_cost_per_mwh": ("LACoE", colours.AVERAGE, Style.SOLID),
    "marginal_cost_per_mwh": ("LMCoE", colours.MARGINAL, Style.SOLID),
}
_PROFITS: Series = {
    "average_profit_per_mw_year": ("Under pro rata", colours.AVERAGE, Style.SOLID),
    "marginal_profit_per_mw_year": ("Under LIFO", colours.MARGINAL, Style.SOLID),
}
_SPILLOVERS: Series = {
    "marginal_curtailment": ("On all sites", colours.MARGINAL, Style.SOLID),
    "spillover": ("On the other sites", colours.RED, Style.DASHED),
}
_Range = Callable[[pd.DataFrame], tuple[float | None, float | None]]


def charts(result: View) -> dict[str, Chart]:
    """By file. One with nothing to show is left out."""
    makers = (_duration, _capacity_factors, _costs, _profits, _carbon, _tec, _spillovers)
    drawn = (make(result) if make is _duration or len(result.growth) else None for make in makers)
    return {file: chart for file, chart in zip(FILES, drawn, strict=True) if chart and chart.panels}


def _duration(result: View) -> Chart | None:
    curve = result.duration
    if not curve["potential_mw"].any():
        return None
    shown = {"Potential": colours.POTENTIAL, "Delivered": colours.AVERAGE, "Curtailed": colours.MARGINAL}
    drawn = [Line(label, curve["hours"], curve[f"{label.lower()}_mw"], colour) for label, colour in shown.items()]
    title = fleet_loss(result.sites)
    notes = [*scenario_notes(result.scenario), "Each curve is sorted by itself."]
    return Chart(title, [Panel("Hours a year at or above this level", "Wind and solar, MW", drawn)], notes)


def _by_site(
    result: View,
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


def _focus(result: View) -> tuple[str, "pd.Series[float]"]:
    """The most curtailed of the sites drawn: in this fleet, or else at the end of its curve."""
    ends = result.growth.groupby("site", sort=False).tail(1).set_index("site")
    now = result.sites.loc[ends.index].query("capacity_mw > 0 and marginal_curtailment > 0.005")
    if (row := most_curtailed(now)) is not None:
        return "With this fleet", row
    row = ends.iloc[0] if (row := most_curtailed(ends)) is None else row
    return f"At {number(row['capacity_mw'])} MW", row


def _capacity_factors(result: View) -> Chart:
    def y_range(table: pd.DataFrame) -> tuple[float, float]:
        return 0, 112 * table["potential_capacity_factor"].max() or 1

    when, row = _focus(result)
    title = f"{when}, the {loss(row)}" if row["potential_capacity_factor"] else f"{row.name} has no output"
    return _by_site(result, title, "Capacity factor, %", CAPACITY_FACTORS, 100, y_range)


def _costs(result: View) -> Chart:
    when, row = _focus(result)
    unit, costs = f"{result.scenario.currency}/MWh", [row[name] for name in _COSTS]

    def y_range(table: pd.DataFrame) -> tuple[float, float]:
        """The marginal cost has a pole, so the axis ends soon after the costs that are named."""
        site = table["site"].iloc[0]
        named = np.array([result.sites["marginal_cost_per_mwh"][site], costs[2] if site == row.name else 0])
        return 0, max(3 * abs(table["levelised_cost_per_mwh"].iloc[0]), 1.1 * named[np.isfinite(named)].max(initial=0))

    title = f"{when}, one more MW at {row.name} adds no output"
    if np.isfinite(costs[2]):
        title = (
            f"{when}, the next MWh at {row.name} costs {number(costs[2])} {unit}, "
            f"against {number(costs[0])} uncurtailed"
        )
    return _by_site(result, title, unit, _COSTS, y_range=y_range)


def _profits(result: View) -> Chart:
    _, row = _focus(result)
    table, stops = result.growth[result.growth["site"] == row.name], []
    for name, (label, _, _) in _PROFITS.items():
        with suppress(InputError):
            mw = theory.entry_mw(table["capacity_mw"].to_numpy(), table[name].to_numpy())
            stops.append(f"near {number(float(f'{mw:.2g}'))} MW {label.replace('Under', 'under')}")
    title = f"Entry at {row.name} alone would stop {' and '.join(stops)}"
    if not stops:
        pays = table["average_profit_per_mw_year"].iloc[0] >= 0
        title = f"Entry at {row.name} {'pays all along this curve' if pays else 'does not pay, even for the first MW'}"
    axis = f"Next MW's profit, thousand\n{result.scenario.currency} a year"
    return _by_site(result, title, axis, _PROFITS, 1e-3, lambda _: (None, None))


def _carbon(result: View) -> Chart:
    name, unit = "shadow_price_of_carbon_per_t", f"{result.scenario.currency}/t"
    when, row = _focus(result)

    def y_range(table: pd.DataFrame) -> tuple[float, float]:
        """The price has a pole too."""
        site = table["site"].iloc[0]
        wanted = np.nanmax([500, result.sites[name][site], row[name] if site == row.name else 0])
        low, high = min(table[name].min(), 0), max(min(table[name].max(), wanted), 0)
        return low - 0.05 * (high - low) - 1, high + 0.05 * (high - low) + 1

    title = f"{when}, one more MW at {row.name} avoids no emissions"
    if np.isfinite(row[name]):
        title = f"{when}, the next tonne avoided at {row.name} costs {number(row[name])} {unit}"
    series = {name: ("Shadow price", colours.MARGINAL, Style.SOLID)}
    return _by_site(result, title, f"Shadow price of carbon, {unit}", series, y_range=y_range)


def _tec(result: View) -> Chart | None:
    charged = result.export_limits.groupby("site")["charge_per_mw_year"].first().loc[lambda charge: charge > 0]
    now = result.sites["best_tec_share"][charged.index.intersection(list(result.growth["site"]))]
    if now.empty:
        return None
    title = f"With this fleet, a new project at {now.idxmin()} would buy TEC for {now.min():.0%} of its capacity"
    series = {"best_tec_share": ("Best TEC", colours.TEC, Style.SOLID)}
    chart = _by_site(result, title, "Best TEC, % of capacity", series, 100, lambda _: (0, 105))
    return Chart(title, [panel for panel in chart.panels if panel.title in charged], chart.notes)


def _spillovers(result: View) -> Chart | None:
    if not (result.growth["spillover"].abs() > 1e-4).any():
        return None
    when, row = _focus(result)
    share = row["spillover"] / (row["marginal_curtailment"] or 1)
    title = f"{when}, {share:.0%} of the curtailment that the next MW at {row.name} causes falls on other sites"
    return _by_site(result, title, "Marginal curtailment, % of a MW", _SPILLOVERS, 100)
