"""The figure of why regimes differ: what the last MW at a site earns, or must bid, as the site grows."""

import math

import numpy as np
import pandas as pd

from abm.scenario.keys.policy import Pricing
from experiments.comparison.view import View
from experiments.equilibria.curves import REGIME_OF
from experiments.output.charts import Chart, Line, Panel, Stop, Style
from experiments.output.colours import GREY, INK, PRESET_COLOURS
from experiments.output.scenario_notes import scenario_notes
from experiments.output.wording import listed

_VIEWS = {"levelised_cost": "Uncurtailed", "average_cost": "Average", "marginal_cost": "Marginal"}


def revenue_and_cost(view: View, curves: pd.DataFrame) -> Chart:
    sites, is_auction = list(dict.fromkeys(curves["site"])), view.scenario.has_auction
    notes = [
        "Below each chart, a ring is a regime's benchmark, and a dot is where its developers stopped.",
        "Each curve is the least strike that the last MW needs."
        if is_auction
        else (
            "Revenue is that of the last MW, less its variable cost and any charge. Entry pays while it is above cost."
        ),
    ]
    if _views(view) != _VIEWS:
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
    if len(sites) < len(view.new_mw):
        notes.append(f"These are the {len(sites)} of {len(view.new_mw)} sites with the most entry.")
    panels = [_site_panel(view, site, curves[curves["site"] == site]) for site in sites]
    return Chart(_curves_title(view, sites), panels, [*notes, *scenario_notes(view.scenario)])


def _views(view: View) -> dict[str, str]:
    """By benchmark. With less than full compensation, firm no longer ignores curtailment."""
    access = view.scenario.spec.access
    is_less_firm = access.firm_share < 1 or access.compensated_causes or access.non_firm_years
    return _VIEWS | ({"levelised_cost": "Partly firm"} if is_less_firm else {})


def _curves_title(view: View, sites: list[str]) -> str:
    kind, views = "cost" if view.scenario.has_auction else "revenue", _views(view)
    cases = [case for case in reversed(views) if view.is_solved(case)]
    if not cases:
        return f"The last MW's {kind} as each site grows"
    built = view.new_mw.loc[sites, cases]
    site = str((built.max(axis=1) - built.min(axis=1)).idxmax())
    at_size: dict[str, list[str]] = {}
    for case in cases:
        at_size.setdefault(view.mw(built[case][site]), []).append(views[case].lower())
    stops = listed(f"{mw} MW on {listed(names)}" for mw, names in at_size.items())
    endless = [name.lower() for case, name in views.items() if view.summary.loc[case, "status"] == "unbounded"]
    ending = f"; on {listed(endless)} {kind} it has no end" if endless else ""
    return f"At {site}, entry {'is' if view.scenario.has_auction else 'stops at'} {stops} {kind}{ending}"


def _site_panel(view: View, site: str, curves: pd.DataFrame) -> Panel:
    is_auction, currency, new_mw = view.scenario.has_auction, view.scenario.currency, view.new_mw.loc[site].to_dict()
    column, unit, kind = ("bid_per_mwh", 1, "cost") if is_auction else ("margin_per_mw_year", 1000, "revenue")
    lines, dots = [], []
    for at, (case, regime) in enumerate(REGIME_OF.items()):
        own, colour = curves[curves["case"] == case], PRESET_COLOURS[regime]
        x, y = own["new_mw"].to_numpy(float), own[column].to_numpy(float) / unit
        # Thinner lines lie on thicker ones, so that all show where they agree.
        lines.append(Line(f"{_views(view)[case]} {kind} ({regime})", x, y, colour, width=4.2 - 1.2 * at))
        dots.append(Line("", [new_mw[case]], [np.interp(new_mw[case], x, y)], colour, Style.DOTS))
    highest = None
    if not is_auction:
        lines.append(Line("Fixed cost", x, own["cost_per_mw_year"] / unit, INK, Style.DASHED, 1.4))
    elif (bids := curves[column].dropna()).max() > 4 * bids.min():
        highest = max(4 * bids.min(), 1.3 * np.nanmax([0, *(np.asarray(dot.y)[0] for dot in dots)]))
    stops = [
        Stop(regime, colour, new_mw.get(view.benchmark_of.get(regime, ""), math.nan), new_mw[regime])
        for regime, colour in view.colours.items()
    ]
    stops.append(Stop("planner", GREY, new_mw["planner"], math.nan))
    y_label = f"{currency}/MWh" if is_auction else f"Thousand {currency} per MW-year"
    return Panel("New capacity (MW)", y_label, [*lines, *dots], site, y_range=(None, highest), stops=stops)
