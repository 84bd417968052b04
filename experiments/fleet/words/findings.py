"""The findings about one fleet. Some of these sentences also serve in the titles of figures."""

from collections.abc import Iterator
from typing import TypeAlias

import pandas as pd

from abm.common.arrays import HOURS_PER_YEAR
from experiments.fleet.view import View
from experiments.output.wording import listed, number

SiteRow: TypeAlias = "pd.Series[float]"
"""One site's figures, as a row whose `name` is the site's."""

LEAST_CURTAILMENT_SHOWN = 0.0005
"""Curtailment under this share of capacity shows as 0.0%."""
_LEAST_WHOLE_GWH = 100
"""A smaller loss is given to a tenth of a GWh."""
_MOST_SITES_NAMED = 6
_MOST_SITES_PRICED_OUT = 3


def findings_of(view: View) -> tuple[str, ...]:
    """All the findings, as whole sentences, in the order of the report."""
    return (*_losses(view), *_cheapest_sites(view), *_overpaid_sites(view), *_charges_that_end_entry(view))


def _losses(view: View) -> Iterator[str]:
    """Says what the fleet loses, and what the next MW loses at its most curtailed site."""
    sites = view.sites
    if not sites["capacity_mw"].any():
        yield (
            "The fleet is empty, so these are the first MW's figures. Give one with, say, "
            f"--fleet {sites.index[0]}=2000."
        )
        return
    yield f"{fleet_loss(sites)}."
    if (site := most_curtailed(sites)) is not None:
        yield f"The {next_mw_loss(site)}."


def fleet_loss(sites: pd.DataFrame) -> str:
    """Says how much output the whole fleet loses in a year."""
    lost_mw = sites["capacity_mw"] @ sites["average_curtailment"]
    potential_mw = sites["capacity_mw"] @ sites["potential_capacity_factor"]
    lost_gwh = HOURS_PER_YEAR * lost_mw / 1000
    lost_share = lost_mw / (potential_mw or 1)
    decimals = 1 if lost_gwh < _LEAST_WHOLE_GWH else 0
    return f"This fleet loses {number(lost_gwh, decimals)} GWh a year, or {lost_share:.1%} of its potential output"


def most_curtailed(sites: pd.DataFrame) -> "SiteRow | None":
    """The site whose next MW loses the largest share of its potential output, if any loses enough to show."""
    curtailed = sites[sites["marginal_curtailment"] >= LEAST_CURTAILMENT_SHOWN]
    if curtailed.empty:
        return None
    lost_shares = curtailed["marginal_curtailment"] / curtailed["potential_capacity_factor"]
    return sites.loc[[lost_shares.idxmax()]].iloc[0]


def next_mw_loss(site: SiteRow) -> str:
    """Compares the next MW's loss at a site with the average MW's. The phrase follows the word "the"."""
    average = site["average_curtailment"] / site["potential_capacity_factor"]
    marginal = site["marginal_curtailment"] / site["potential_capacity_factor"]
    return (
        f"next MW at {site.name} loses {marginal:.1%} of its potential output, "
        f"where the average MW there loses {average:.1%}"
    )


def _cheapest_sites(view: View) -> Iterator[str]:
    """Names the cheapest sites, if curtailment changes which they are."""

    def cheapest(column: str) -> list[str]:
        costs = view.sites[column].round(2)
        return list(view.sites.index[costs == costs.min()])

    before_curtailment, at_margin = cheapest("levelised_cost_per_mwh"), cheapest("marginal_cost_per_mwh")
    if set(before_curtailment).isdisjoint(at_margin):
        yield (
            f"Before curtailment, a MWh costs least at {site_list(before_curtailment)}. "
            f"At the margin it costs least at {site_list(at_margin)}: "
            f"{number(view.sites['marginal_cost_per_mwh'].min(), 2)} {view.scenario.currency}/MWh."
        )


def _overpaid_sites(view: View) -> Iterator[str]:
    """Names the sites where the next MW makes a profit under pro rata, but costs the system more than it saves."""
    sites = view.sites
    overpaid = sites.index[(sites["average_profit_per_mw_year"] > 0) & (sites["social_profit_per_mw_year"] < 0)]
    if len(overpaid):
        yield (
            f"Under pro rata, one more MW would pay at {site_list(overpaid)}, though it would raise the system's cost."
        )


def _charges_that_end_entry(view: View) -> Iterator[str]:
    """For the first few sites that pay under tnuos, gives the step in the charge at which each would stop paying."""
    steps = view.export_limits
    viable_steps_by_site = list(steps[steps["viable"].astype(bool)].groupby("site", sort=False))
    for site, viable_steps in viable_steps_by_site[:_MOST_SITES_PRICED_OUT]:
        dearer_steps = steps[(steps["site"] == site) & (steps.index > viable_steps.index[-1])]
        if dearer_steps.empty:
            continue
        step = dearer_steps.iloc[0]
        text = (
            f"Under tnuos, {site} stops paying when the charge steps up to {number(step['charge_per_mw_year'])} "
            f"{view.scenario.currency} per MW-year."
        )
        if step["critical_capacity_factor"] <= 1:
            text += f" It would need a capacity factor of {step['critical_capacity_factor']:.1%}."
        yield text


def site_list(names: "pd.Index[str] | list[str]") -> str:
    """Lists some sites. A long list ends in a count of the rest."""
    if len(names) <= _MOST_SITES_NAMED:
        return listed(names)
    named = names[: _MOST_SITES_NAMED - 1]
    return f"{', '.join(named)} and {len(names) - len(named)} more sites"
