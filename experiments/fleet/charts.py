"""The figures of one fleet's curtailment. Each but the first has a panel for each site, as that site alone grows."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

from abm import InputError
from experiments import theory
from experiments.fleet.view import View
from experiments.fleet.words.findings import SiteRow, fleet_loss, most_curtailed, next_mw_loss
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style
from experiments.output.measures import CAPACITY_FACTORS, Series, lines
from experiments.output.scenario_notes import scenario_notes
from experiments.output.wording import number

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
_YRange = tuple[float | None, float | None]

_LEAST_CURTAILMENT_FOR_TITLE = 0.005
"""The titles describe this fleet only if the next MW at some site loses more than this share of its capacity."""
_LEAST_SPILLOVER = 1e-4
_CAPACITY_FACTOR_AXIS_TOP = 112
"""The axis of capacity factors ends at this percentage of the potential one."""
_TEC_AXIS_TOP = 105
_COST_AXIS_TOP_OVER_LCOE = 3
_COST_AXIS_TOP_OVER_LMCOE = 1.1
_CARBON_AXIS_TOP_PER_T = 500
"""The axis of the shadow price of carbon ends here, unless the report quotes a higher price."""
_CARBON_AXIS_PADDING_SHARE = 0.05


def charts(view: View) -> dict[str, Chart]:
    """The figures, by the name of each one's file. A figure with nothing to show is left out."""
    described = {_DURATION_FILE: _duration_curve(view)}
    if len(view.growth):
        described |= {file: describe(view) for file, describe in _GROWTH_FIGURES.items()}
    return {file: chart for file, chart in described.items() if chart and chart.panels}


def _duration_curve(view: View) -> Chart | None:
    """The fleet's potential, delivered and curtailed output, against the hours for which each level is reached."""
    curves = view.duration
    if not curves["potential_mw"].any():
        return None
    drawn = [
        Line("Potential", curves["hours"], curves["potential_mw"], colours.POTENTIAL),
        Line("Delivered", curves["hours"], curves["delivered_mw"], colours.AVERAGE),
        Line("Curtailed", curves["hours"], curves["curtailed_mw"], colours.MARGINAL),
    ]
    panel = Panel("Hours a year at or above this level", "Wind and solar, MW", drawn)
    return Chart(fleet_loss(view.sites), [panel], [*scenario_notes(view.scenario), "Each curve is sorted by itself."])


def _panel_for_each_site(
    view: View,
    title: str,
    y_label: str,
    series: Series,
    scale: float = 1,
    y_range: Callable[[str, pd.DataFrame], _YRange] = lambda site, curve: (0, None),
) -> Chart:
    """Draws some columns of the growth table against capacity. `y_range` takes a site and its rows of that table."""
    panels = []
    for name, curve in view.growth.groupby("site", sort=False):
        if np.isfinite(curve[list(series)]).any(axis=None):
            site = str(name)
            fleet_mw = view.sites["capacity_mw"][site]
            marks = {"": fleet_mw} if fleet_mw else {}
            drawn = lines(curve, series, scale)
            panels.append(Panel("Capacity at the site, MW", y_label, drawn, site, marks, y_range(site, curve)))
    key = []
    if view.sites["capacity_mw"].any():
        key.append("A dotted line marks this fleet.")
    if len(view.sites) > 1:
        key.append("In each panel, the other sites stay as they are.")
    return Chart(title, panels, [*scenario_notes(view.scenario), " ".join(key)])


def _site_in_title(view: View) -> tuple[str, SiteRow]:
    """The words that open a title, and the figures that it quotes.

    They are those of the most curtailed of the sites that are drawn: in this fleet, or else at the end of its curve.
    """
    curve_ends = view.growth.groupby("site", sort=False).tail(1).set_index("site")
    in_fleet = view.sites.loc[curve_ends.index]
    is_curtailed = (in_fleet["capacity_mw"] > 0) & (in_fleet["marginal_curtailment"] > _LEAST_CURTAILMENT_FOR_TITLE)
    if (quoted := most_curtailed(in_fleet[is_curtailed])) is not None:
        return "With this fleet", quoted
    if (quoted := most_curtailed(curve_ends)) is None:
        quoted = curve_ends.iloc[0]
    return f"At {number(quoted['capacity_mw'])} MW", quoted


def _quoted_values(view: View, site: str, column: str, quoted: SiteRow) -> list[float]:
    """The values that a site's axis must reach: this fleet's, and the title's if that is about the site."""
    return [view.sites[column][site], quoted[column] if site == quoted.name else 0]


def _capacity_factors(view: View) -> Chart:
    """The potential, average and marginal capacity factors."""

    def y_range(site: str, curve: pd.DataFrame) -> _YRange:
        top = _CAPACITY_FACTOR_AXIS_TOP * curve["potential_capacity_factor"].max()
        return 0, top or 1

    opening, quoted = _site_in_title(view)
    if quoted["potential_capacity_factor"]:
        title = f"{opening}, the {next_mw_loss(quoted)}"
    else:
        title = f"{quoted.name} has no output"
    return _panel_for_each_site(view, title, "Capacity factor, %", CAPACITY_FACTORS, 100, y_range)


def _levelised_costs(view: View) -> Chart:
    """The next MW's cost per MWh of potential, average and marginal output."""
    opening, quoted = _site_in_title(view)
    unit = f"{view.scenario.currency}/MWh"

    def y_range(site: str, curve: pd.DataFrame) -> _YRange:
        # The marginal cost rises without limit as marginal output nears zero, so the axis cannot follow it.
        costs = np.array(_quoted_values(view, site, "marginal_cost_per_mwh", quoted))
        highest_quoted = costs[np.isfinite(costs)].max(initial=0)
        first_lcoe = abs(curve["levelised_cost_per_mwh"].iloc[0])
        return 0, max(_COST_AXIS_TOP_OVER_LCOE * first_lcoe, _COST_AXIS_TOP_OVER_LMCOE * highest_quoted)

    if np.isfinite(quoted["marginal_cost_per_mwh"]):
        title = (
            f"{opening}, the next MWh at {quoted.name} costs {number(quoted['marginal_cost_per_mwh'])} {unit}, "
            f"against {number(quoted['levelised_cost_per_mwh'])} uncurtailed"
        )
    else:
        title = f"{opening}, one more MW at {quoted.name} adds no output"
    return _panel_for_each_site(view, title, unit, _COSTS, y_range=y_range)


def _profits(view: View) -> Chart:
    """The next MW's profit under pro rata and under LIFO. Entry stops where it reaches zero."""
    _, quoted = _site_in_title(view)
    curve = view.growth[view.growth["site"] == quoted.name]
    stops = []
    for column, regime in (("average_profit_per_mw_year", "pro rata"), ("marginal_profit_per_mw_year", "LIFO")):
        with suppress(InputError):  # The profit does not reach zero along the curve.
            mw = theory.entry_mw(curve["capacity_mw"].to_numpy(), curve[column].to_numpy())
            to_two_digits = float(f"{mw:.2g}")
            stops.append(f"near {number(to_two_digits)} MW under {regime}")
    if stops:
        title = f"Entry at {quoted.name} alone would stop {' and '.join(stops)}"
    elif curve["average_profit_per_mw_year"].iloc[0] >= 0:
        title = f"Entry at {quoted.name} pays all along this curve"
    else:
        title = f"Entry at {quoted.name} does not pay, even for the first MW"
    y_label = f"Next MW's profit, thousand\n{view.scenario.currency} a year"
    return _panel_for_each_site(view, title, y_label, _PROFITS, 1e-3, lambda site, curve: (None, None))


def _carbon_price(view: View) -> Chart:
    """The shadow price of carbon."""
    column, unit = "shadow_price_of_carbon_per_t", f"{view.scenario.currency}/t"
    opening, quoted = _site_in_title(view)

    def y_range(site: str, curve: pd.DataFrame) -> _YRange:
        # The price rises without limit as avoided emissions near zero, so the axis cannot follow it.
        highest_shown = np.nanmax([_CARBON_AXIS_TOP_PER_T, *_quoted_values(view, site, column, quoted)])
        low, high = min(curve[column].min(), 0), max(min(curve[column].max(), highest_shown), 0)
        padding = _CARBON_AXIS_PADDING_SHARE * (high - low)
        return low - padding - 1, high + padding + 1

    if np.isfinite(quoted[column]):
        title = f"{opening}, the next tonne avoided at {quoted.name} costs {number(quoted[column])} {unit}"
    else:
        title = f"{opening}, one more MW at {quoted.name} avoids no emissions"
    series = {column: ("Shadow price", colours.MARGINAL, Style.SOLID)}
    return _panel_for_each_site(view, title, f"Shadow price of carbon, {unit}", series, y_range=y_range)


def _best_tec(view: View) -> Chart | None:
    """The export limit that a new project would buy, at each site where it has a charge."""
    first_charges = view.export_limits.groupby("site")["charge_per_mw_year"].first()
    charged_sites = first_charges.index[first_charges > 0]
    shares = view.sites["best_tec_share"][charged_sites.intersection(list(view.growth["site"]))]
    if shares.empty:
        return None
    title = f"With this fleet, a new project at {shares.idxmin()} would buy TEC for {shares.min():.0%} of its capacity"
    series = {"best_tec_share": ("Best TEC", colours.TEC, Style.SOLID)}
    chart = _panel_for_each_site(
        view, title, "Best TEC, % of capacity", series, 100, lambda site, curve: (0, _TEC_AXIS_TOP)
    )
    return Chart(title, [panel for panel in chart.panels if panel.title in charged_sites], chart.notes)


def _spillovers(view: View) -> Chart | None:
    """The curtailment that the next MW causes, and the part of it that falls on other sites."""
    if not (view.growth["spillover"].abs() > _LEAST_SPILLOVER).any():
        return None
    opening, quoted = _site_in_title(view)
    share = quoted["spillover"] / (quoted["marginal_curtailment"] or 1)
    title = f"{opening}, {share:.0%} of the curtailment that the next MW at {quoted.name} causes falls on other sites"
    return _panel_for_each_site(view, title, "Marginal curtailment, % of a MW", _SPILLOVERS, 100)


_DURATION_FILE = "duration_curve.png"
_GROWTH_FIGURES: dict[str, Callable[[View], Chart | None]] = {
    "capacity_factors.png": _capacity_factors,
    "levelised_costs.png": _levelised_costs,
    "profits.png": _profits,
    "carbon_price.png": _carbon_price,
    "best_tec.png": _best_tec,
    "spillovers.png": _spillovers,
}
FILES = (_DURATION_FILE, *_GROWTH_FIGURES)
"""The name of every figure that can be saved."""
