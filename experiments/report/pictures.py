"""The charts that report.html and the figure files both draw."""

import math

import numpy as np
import pandas as pd

from abm.scenario.policy import Pricing
from experiments.equilibria.curves import REGIME_OF
from experiments.report import titles
from experiments.report.charts import Chart, Line, Panel, Stop, Style
from experiments.report.colours import COHORT_COLOURS, GREY, INK, PRESET_COLOURS
from experiments.report.view import View, listed, scenario_notes, wind_sites

COHORT_NAMES = {"existing": "Existing plant", "earlier": "Earlier entrants", "later": "Later entrants"}
_PARTIES = {
    "consumer_gain": "Consumers",
    "vre_gain": "+ All wind and solar",
    "other_gain": "+ Other plants",
    "government_gain": "+ Government",
    "climate_gain": "+ Climate",
    "welfare_gain": "= Welfare",
}
_BILL = {
    "wholesale_cost": ("Wholesale energy", 1),
    "compensation": ("Payment for lost output", 1),
    "redispatch_and_uplift": ("Redispatch and uplift", 1),
    "support": ("Support", 1),
    "capacity_payments": ("Capacity payments", 1),
    "link_cost": ("New links", 1),
    "access_charges": ("Access charges paid back", -1),
    "rent": ("Rent paid back", -1),
}
_VIEWS = {"levelised_cost": "Uncurtailed", "average_cost": "Average", "marginal_cost": "Marginal"}


def parties(view: View) -> dict[str, str]:
    """By column of the summary."""
    has_carbon = view.scenario.spec.market.carbon_price_per_t
    return {name: party for name, party in _PARTIES.items() if has_carbon or name not in list(_PARTIES)[3:5]}


def bill(view: View) -> pd.DataFrame:
    """Per MWh of demand: a row for each part that some case has, and a column for no entry and each regime."""
    cases = view.summary.loc[["no_entry", *view.regimes]]
    demand_mwh = 1e6 * cases["demand_twh"].where(cases["demand_twh"] > 0)
    parts = pd.DataFrame({name: sign * cases[column] / demand_mwh for column, (name, sign) in _BILL.items()}).T
    return parts.drop([name for name in parts.index[1:] if not parts.loc[name].abs().max() >= 0.005])


def consumer_bill(view: View) -> Chart:
    parts = bill(view)
    parts.loc["In all"] = view.summary["consumer_price"]
    change = parts[view.regimes].sub(parts["no_entry"], axis=0)
    lines = [Line(one, list(change.index), change[one], colour, Style.BARS) for one, colour in view.colours.items()]
    panel = Panel("", f"Change from no entry ({view.scenario.currency}/MWh)", lines, y_range=(None, None))
    return Chart(titles.consumer_bill(view), [panel], [*scenario_notes(view.scenario), *view.figure_notes])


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


def windy_week(view: View, week: pd.DataFrame) -> Chart:
    panels, highest = [], week.groupby(["case", "hour"])["available_mw"].sum().max()
    for regime in view.regimes:
        own = week[week["case"] == regime]
        lost = own.pivot(index="hour", columns="cohort", values="lost_mw")[list(COHORT_NAMES)].cumsum(axis=1)
        days = np.arange(len(lost)) / 24
        lines = [Line("All that could be produced", days, own.groupby("hour")["available_mw"].sum(), GREY, width=1.2)]
        for cohort, name in reversed(COHORT_NAMES.items()):
            lines.append(Line(f"Cut from {name.lower()}", days, lost[cohort], COHORT_COLOURS[cohort], Style.AREA))
        panels.append(Panel("Days", "MW", lines, regime, y_range=(0, 1.05 * highest or 1)))
    first = week.iloc[0]
    when = f"{first['time'][:10]}" if isinstance(first["time"], str) else f"hour {first['hour']:,} of the record"
    which = "windiest week" if wind_sites(view.scenario) else "week of most output"
    notes = [
        f"The record's {which}, from {when}, with each regime's fleet of year {view.scenario.spec.years}"
        + " in its first replication" * (view.replications > 1)
        + ". At each site, the first half of the new projects are the earlier entrants."
    ]
    if view.scenario.data == "formula":
        notes.append("These hours come from a formula, and are not in the order of real weather.")
    return Chart(_week_title(view, week), panels, [*notes, *view.wires_notes, *scenario_notes(view.scenario)])


def _week_title(view: View, week: pd.DataFrame) -> str:
    when = "a windy week" if wind_sites(view.scenario) else "a week of high output"
    totals = week.groupby(["cohort", "case"])[["lost_mw", "available_mw"]].sum()
    if totals["lost_mw"].sum() < 1e-6 * max(totals["available_mw"].sum(), 1):
        return f"Even in {when}, nothing is cut"
    shares = (totals["lost_mw"] / totals["available_mw"].where(totals["available_mw"] > 0)).unstack()[view.regimes]
    if (shares := shares.dropna()).empty:
        return f"Whose output is cut in {when}"
    cohort = (shares.max(axis=1) - shares.min(axis=1)).round(9).idxmax()
    by_regime = shares.loc[str(cohort)].to_dict()
    low, high = (pick(view.regimes, key=by_regime.__getitem__) for pick in (min, max))
    start = f"In {when}, output from {COHORT_NAMES[str(cohort)].lower()} is cut by {by_regime[low]:.0%}"
    least, most = (
        listed(one for one, share in by_regime.items() if f"{share:.0%}" == f"{by_regime[end]:.0%}")
        for end in (low, high)
    )
    return f"{start} under {least}" + f", and by {by_regime[high]:.0%} under {most}" * (least != most)
