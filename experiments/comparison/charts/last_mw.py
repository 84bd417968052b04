"""The figure of why regimes differ: what the last MW at a site earns, or must bid, as the site grows."""

import math

import numpy as np
import pandas as pd

from abm.scenario.keys.policy import Pricing
from experiments.comparison.view import View
from experiments.comparison.words import titles
from experiments.equilibria.curves import REGIME_OF
from experiments.output.charts import Chart, Line, Panel, Stop, Style
from experiments.output.colours import GREY, INK, PRESET_COLOURS
from experiments.output.scenario_notes import scenario_notes

_CURVE_NAMES = {"levelised_cost": "Uncurtailed", "average_cost": "Average", "marginal_cost": "Marginal"}
"""The name of each curve, by the benchmark at which it meets cost."""
_FIRST_LINE_WIDTH = 4.2
_LINE_WIDTH_STEP = 1.2
"""Thinner lines lie on thicker ones, so that all show where they agree."""
_COST_LINE_WIDTH = 1.4
_MAX_BID_RATIO = 4
"""Bids soar as curtailment nears 100%, so their axis ends at this multiple of the lowest."""
_DOT_CLEARANCE = 1.3
"""The axis of bids still reaches this multiple of the highest benchmark's."""


def revenue_and_cost(view: View, curves: pd.DataFrame) -> Chart:
    """The last MW's revenue against its cost, or its bid under an auction, with a panel for each site."""
    sites = list(dict.fromkeys(curves["site"]))
    # report.html leaves out the first note, as it has a legend in its place.
    notes = ["Below each chart, a ring is a regime's benchmark, and a dot is where its developers stopped."]
    if view.scenario.has_auction:
        notes.append("Each curve is the least strike that the last MW needs.")
    else:
        notes.append(
            "Revenue is that of the last MW, less its variable cost and any charge. Entry pays while it is above cost."
        )
    if _curve_names(view) != _CURVE_NAMES:
        notes.append("This scenario limits firm rights, so no curve is uncurtailed. Each follows its regime's terms.")
    if view.scenario.spec.market.pricing is Pricing.ZONAL:
        notes.append(
            "A zonal price falls to variable cost whenever output is curtailed, which brings the curves together."
        )
    if len(view.new_mw) > 1:
        notes.append(
            "Along each curve, the other sites stay as they are in that curve's own equilibrium. "
            "So curves can change places, where one regime has built less elsewhere."
        )
    if view.scenario.spec.network.has_planner:
        notes.append("Each curve has the links of its own equilibrium all along it.")
    if len(sites) < len(view.new_mw):
        notes.append(f"These are the {len(sites)} of {len(view.new_mw)} sites with the most entry.")
    panels = [_site_panel(view, site, curves[curves["site"] == site]) for site in sites]
    return Chart(
        titles.revenue_and_cost(view, sites, _curve_names(view)), panels, [*notes, *scenario_notes(view.scenario)]
    )


def _curve_names(view: View) -> dict[str, str]:
    """Each curve's name, by benchmark. With less than full compensation, firm no longer ignores curtailment."""
    access = view.scenario.spec.access
    is_less_firm = access.firm_share < 1 or access.compensated_causes or access.non_firm_years
    return _CURVE_NAMES | ({"levelised_cost": "Partly firm"} if is_less_firm else {})


def _site_panel(view: View, site: str, curves: pd.DataFrame) -> Panel:
    """One site's curves, each with a dot at its benchmark, and below them where each regime stopped."""
    has_auction, currency, new_mw = view.scenario.has_auction, view.scenario.currency, view.new_mw.loc[site].to_dict()
    if has_auction:
        column, divisor, kind, y_label = "bid_per_mwh", 1, "cost", f"{currency}/MWh"
    else:
        column, divisor, kind, y_label = "margin_per_mw_year", 1000, "revenue", f"Thousand {currency} per MW-year"
    lines, dots, at_benchmarks = [], [], []
    for position, (benchmark, regime) in enumerate(REGIME_OF.items()):
        curve, colour = curves[curves["case"] == benchmark], PRESET_COLOURS[regime]
        x, y = curve["new_mw"].to_numpy(float), curve[column].to_numpy(float) / divisor
        width = _FIRST_LINE_WIDTH - _LINE_WIDTH_STEP * position
        lines.append(Line(f"{_curve_names(view)[benchmark]} {kind} ({regime})", x, y, colour, width=width))
        at_benchmarks.append(np.interp(new_mw[benchmark], x, y))
        dots.append(Line("", [new_mw[benchmark]], [at_benchmarks[-1]], colour, Style.DOTS))
    y_max = None
    if not has_auction:
        # Fixed cost is the same on every curve, so the last one's will do.
        lines.append(Line("Fixed cost", x, curve["cost_per_mw_year"] / divisor, INK, Style.DASHED, _COST_LINE_WIDTH))
    elif (bids := curves[column].dropna()).max() > _MAX_BID_RATIO * bids.min():
        y_max = max(_MAX_BID_RATIO * bids.min(), _DOT_CLEARANCE * np.nanmax([0, *at_benchmarks]))
    benchmark_mw = {regime: new_mw[benchmark] for regime, benchmark in view.benchmark_of.items()}
    stops = [
        Stop(regime, colour, benchmark_mw.get(regime, math.nan), new_mw[regime])
        for regime, colour in view.colours.items()
    ]
    all_may_expand = all(view.planner_of(regime) == "planner_expanded" for regime in view.regimes)
    planner = "planner_expanded" if all_may_expand and view.scenario.spec.network.reinforcement else "planner"
    stops.append(Stop("planner", GREY, new_mw[planner], math.nan))
    return Panel("New capacity (MW)", y_label, [*lines, *dots], site, y_range=(None, y_max), stops=stops)
