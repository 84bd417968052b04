"""The model's results as tables. docs/outputs.md describes the columns."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from abm.common.arrays import Floats
from abm.developers.project import Decision, Project
from abm.results.history import Status, Story
from abm.scenario.scenario import Scenario
from regimes import Cause
from regimes.support import ContractForDifference

_WHO = ("year", "developer", "group", "site")
_REASONS = (
    "capacity_mw",
    "export_limit_mw",
    "expected_price_per_mwh",
    "expected_curtailed_share",
    "expected_revenue_per_year",
    "expected_variable_cost_per_year",
    "charge_per_year",
    "fixed_cost_per_year",
    "expected_profit_per_year",
    "risk_premium_per_year",
    "own_harm_per_year",
)
_TERMS = ("rank", "firm_share", "compensated_causes", "firm_from_year", "bid_per_mwh", "strike_per_mwh")
_LIFE = ("status", "start_year", "end_year", "cost_of_capital", "social_cost_per_year")
_REALISED = (
    "realised_price_per_mwh",
    "realised_curtailed_share",
    "realised_charge_per_year",
    "realised_profit_per_year",
    "mean_profit_per_year",
)
_VINTAGE = ("year", "signed_mw", "operated_mw", "abandoned_mw", "loss_making_mw", "expected_return", "realised_return")


class Owner(NamedTuple):
    group: str
    cost_of_capital: float


def summary_row(new_mw: Floats, added_mw: Floats, figures: Mapping[str, float], stop: str | None) -> dict[str, object]:
    built = {"new_mw": float(new_mw.sum()), "grid_added_mw": float(added_mw.sum())}
    return {**built, **figures, "stopped_by": stop and str(stop)}


def capacity(scenario: Scenario, new_mw: Floats) -> pd.DataFrame:
    sites = scenario.spec.sites
    return pd.DataFrame(
        {
            "site": list(sites),
            "zone": [site.zone for site in sites.values()],
            "technology": [site.technology for site in sites.values()],
            "existing_mw": [site.existing_mw for site in sites.values()],
            "new_mw": new_mw,
        }
    )


def links(scenario: Scenario, added_mw: Floats, ordered_mw: Floats) -> pd.DataFrame:
    names = pd.Series(list(scenario.spec.links), dtype=str)
    return pd.DataFrame({"link": names, "added_mw": added_mw, "pending_mw": ordered_mw - added_mw})


def plants(scenario: Scenario, adaptive_mw: Floats) -> pd.DataFrame:
    return pd.DataFrame(
        {"plant": pd.Series(list(scenario.spec.adaptive_plants), dtype=str), "capacity_mw": adaptive_mw}
    )


def decisions(record: Sequence[Decision], owners: Mapping[int, Owner]) -> pd.DataFrame:
    rows = [(*_who(one.project, owners), one.signed, *_reasons(one)) for one in record]
    table = pd.DataFrame(rows, columns=[*_WHO, "signed", *_REASONS])
    return table[["year", "developer", "signed", "site", *_REASONS, "group"]]


def projects(
    scenario: Scenario, stories: Iterable[Story], owners: Mapping[int, Owner], reform_gains: Mapping[int, float]
) -> pd.DataFrame:
    """`reform_gains` is by position in the queue."""
    rows = []
    for number, story in enumerate(stories, start=1):
        project, last = story.project, story.last
        site, terms, support = project.connection.site, project.connection.terms, project.connection.support
        causes = "+".join(cause for cause in Cause if terms.firm_share and cause in terms.compensated_causes)
        end_year = project.abandon_year if story.status is Status.ABANDONED else project.end_year
        rows.append(
            (
                *(number, *_who(project, owners), scenario.zones[site.zone]),
                *(terms.rank, terms.firm_share, causes or None),
                max(project.firm_year, project.start_year) if terms.non_firm_years else math.nan,
                story.decision.bid_per_mwh,
                support.strike_per_mwh if isinstance(support, ContractForDifference) else math.nan,
                *_reasons(story.decision),
                *(
                    (last.price_per_mwh, last.curtailed_share, last.charge, story.profits[-1])
                    if last
                    else [math.nan] * 4
                ),
                *(story.mean_profit, reform_gains.get(project.position, math.nan)),
                *(str(story.status), project.start_year, end_year if math.isfinite(end_year) else math.nan),
                owners[project.developer].cost_of_capital if site.capital_cost_per_mw else math.nan,
                project.connection.fixed_cost_per_year,
            )
        )
    rest = [*_TERMS, *_REASONS, *_REALISED, "reform_gain_per_year", *_LIFE]
    table = pd.DataFrame(rows, columns=["project", *_WHO, "zone", *rest])
    return table[["project", "developer", "site", "zone", "year", *rest, "group"]]


def vintages(stories: Iterable[Story]) -> pd.DataFrame:
    """A return is profit per unit of yearly fixed cost, over the projects that have operated."""
    rows = []
    for year, members in groupby(stories, lambda story: story.project.year):
        signed = list(members)
        operated = [story for story in signed if story.profits]
        cost = sum(story.project.cost_per_year for story in operated) or math.nan
        abandoned = [story for story in signed if story.status is Status.ABANDONED]
        losing = [story for story in operated if story.is_loss(story.mean_profit)]
        rows.append(
            (
                year,
                *(float(sum(story.mw for story in some)) for some in (signed, operated, abandoned, losing)),
                sum(story.decision.expected_profit_per_year for story in operated) / cost,
                sum(story.mean_profit for story in operated) / cost,
            )
        )
    return pd.DataFrame(rows, columns=list(_VINTAGE))


def _who(project: Project, owners: Mapping[int, Owner]) -> tuple[object, ...]:
    return project.year, project.developer, owners[project.developer].group, project.connection.site.name


def _reasons(decision: Decision) -> tuple[float, ...]:
    expected, connection = decision.expected, decision.project.connection
    limit_mw = connection.terms.export_limit_mw
    return (
        connection.capacity_mw,
        limit_mw if math.isfinite(limit_mw) else math.nan,
        expected.price_per_mwh,
        expected.curtailed_share,
        expected.revenue,
        expected.variable_cost,
        expected.charge,
        decision.project.cost_per_year,
        decision.expected_profit_per_year,
        decision.risk_premium.margin,
        decision.own_harm.margin,
    )
