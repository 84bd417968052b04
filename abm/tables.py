"""The model's results as tables. docs/outputs.md describes the columns."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from abm.arrays import Floats
from abm.developers.agent import Decision
from abm.market.earnings import Earnings
from abm.scenario.scenario import Scenario
from regimes import Cause
from regimes.support import ContractForDifference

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
)
_TERMS = ("rank", "firm_share", "compensated_causes", "firm_from_year", "bid_per_mwh", "strike_per_mwh")
_REALISED = ("realised_price_per_mwh", "realised_curtailed_share", "realised_profit_per_year", "reform_gain_per_year")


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


def decisions(record: Sequence[Decision]) -> pd.DataFrame:
    rows = [(one.year, one.developer, one.signed, one.connection.site.name, *_reasons(one)) for one in record]
    return pd.DataFrame(rows, columns=["year", "developer", "signed", "site", *_REASONS])


def projects(
    scenario: Scenario, record: Sequence[Decision], earned: Sequence[Earnings], reform_gains: Sequence[float]
) -> pd.DataFrame:
    """`earned` has an entry for each project in the order of signing, and `reform_gains` for those before a reform."""
    rows = []
    signed = [one for one in record if one.signed]
    for number, (decision, realised) in enumerate(zip(signed, earned, strict=True), start=1):
        site, terms, support = decision.connection.site, decision.connection.terms, decision.connection.support
        strike = support.strike_per_mwh if isinstance(support, ContractForDifference) else math.nan
        causes = "+".join(cause for cause in Cause if terms.firm_share and cause in terms.compensated_causes)
        rows.append(
            (
                *(number, decision.developer, site.name, scenario.zones[site.zone], decision.year),
                *(terms.rank, terms.firm_share, causes or None),
                decision.firm_year if terms.non_firm_years else math.nan,
                *(decision.bid_per_mwh, strike),
                *_reasons(decision),
                *(realised.price_per_mwh, realised.curtailed_share),
                realised.margin - decision.connection.fixed_cost_per_year,
                reform_gains[number - 1] if number <= len(reform_gains) else math.nan,
            )
        )
    return pd.DataFrame(rows, columns=["project", "developer", "site", "zone", "year", *_TERMS, *_REASONS, *_REALISED])


def _reasons(decision: Decision) -> tuple[float, ...]:
    expected, limit_mw = decision.expected, decision.connection.terms.export_limit_mw
    return (
        decision.connection.capacity_mw,
        limit_mw if math.isfinite(limit_mw) else math.nan,
        expected.price_per_mwh,
        expected.curtailed_share,
        expected.revenue,
        expected.variable_cost,
        expected.charge,
        decision.connection.fixed_cost_per_year,
        decision.expected_profit_per_year,
    )
