"""One fleet's curtailment in words."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from abm.scenario.paths import carbon_price_per_t, has_paths
from abm.scenario.policy import Scheme
from experiments.hourly import Snapshot
from experiments.report.terminal import bullets, table, wrap
from experiments.report.view import changes_note, data_note, data_warnings, listed, number

if TYPE_CHECKING:
    from experiments.fleet_study import Curtailment

_MOST_ROWS = 20
_MOST_IN_MATRIX = 8
_SEEN = 0.0005
"""Curtailment under this shows as 0.0%."""


def report(result: "Curtailment") -> str:
    scenario, money = result.scenario, result.scenario.currency
    sites = result.sites[result.sites["capacity_mw"].rank(method="first", ascending=False) <= _MOST_ROWS]
    year = f", in year {scenario.year}" * has_paths(scenario.spec)
    heading = (
        f"{scenario.name}: {number(result.sites['capacity_mw'].sum())} MW of wind and solar, curtailed pro rata{year}",
        f"{data_note(scenario)} ({scenario.hours:,} hours); {scenario.spec.market.pricing} pricing",
        changes_note(scenario),
    )
    output = {
        "capacity_mw": ("MW", 1, 0),
        "potential_capacity_factor": ("Potential\nCF, %", 100, 1),
        "average_capacity_factor": ("Average\nCF, %", 100, 1),
        "marginal_capacity_factor": ("Marginal\nCF, %", 100, 1),
        "marginal_to_average": ("Marginal\nover average\ncurtailment", 1, 1),
        "curtailed_hours": ("Hours\ncurtailed\na year", 1, 0),
        "best_tec_share": ("Best\nTEC, %", 100, 1),
    }
    costs = {
        "levelised_cost_per_mwh": (f"LCoE\n{money}/MWh", 1, 2),
        "average_cost_per_mwh": (f"LACoE\n{money}/MWh", 1, 2),
        "marginal_cost_per_mwh": (f"LMCoE\n{money}/MWh", 1, 2),
        "shadow_price_of_carbon_per_t": (f"Shadow price\nof carbon\n{money}/t", 1, 0),
        "wedge_per_mw_year": (f"Wedge\n{money} per\nMW-year", 1, 0),
    }
    left_out = len(result.sites) - len(sites)
    blocks = [
        "\n".join(wrap(line) for line in heading if line),
        _table(sites, output) + f"\nThe other {left_out} sites are in sites.csv." * bool(left_out),
        wrap(
            "CF is capacity factor. The marginal one is what the next MW adds to the output of the whole fleet. TEC is "
            "the export limit that a new project would buy under tnuos, at the cost of the first MW of expansion."
        ),
        _table(sites, costs),
        wrap(
            "The three costs are the next MW's, spread over potential, average and marginal output. The wedge is what "
            "that MW earns under pro rata, less what it saves the system."
        ),
        *_spillovers(result),
    ]
    return "\n\n".join([*blocks, *bullets("Findings", result.findings), *bullets("Warnings", result.warnings)])


def _table(sites: pd.DataFrame, columns: Mapping[str, tuple[str, float, int]]) -> str:
    def cell(value: float, decimals: int) -> str:
        return "-" if math.isnan(value) else "infinite" if math.isinf(value) else number(value, decimals)

    rows = [
        [str(site), *(cell(row[name] * scale, decimals) for name, (_, scale, decimals) in columns.items())]
        for site, row in sites.iterrows()
    ]
    return table(["", *(head for head, _, _ in columns.values())], rows)


def _spillovers(result: "Curtailment") -> list[str]:
    matrix = result.spillovers
    if len(matrix) == 1 or not (matrix.abs() >= _SEEN).any(axis=None):
        return []
    if len(matrix) > _MOST_IN_MATRIX:
        return ["The spillovers between sites are in spillovers.csv."]
    numbered = matrix.set_axis([f"{place} {site}" for place, site in enumerate(matrix.index, start=1)])
    columns = {site: (f"On {place}", 100, 1) for place, site in enumerate(matrix.columns, start=1)}
    note = "Spillovers: where the curtailment that one more MW causes falls, in % of that MW."
    return [f"{note}\n{_table(numbered, columns)}"]


def headline(result: "Curtailment") -> str:
    sites = result.sites
    lost = sites["marginal_curtailment"] / sites["potential_capacity_factor"]
    if not sites["marginal_curtailment"].max() >= _SEEN:
        return "With this fleet, the next MW at any site delivers almost all its potential output"
    worst = sites.loc[[lost.idxmax()]].iloc[0]
    average = worst["average_curtailment"] / worst["potential_capacity_factor"]
    return (
        f"The next MW at {worst.name} loses {lost.max():.1%} of its potential output, "
        f"where the average MW there loses {average:.1%}"
    )


def findings(result: "Curtailment") -> Iterator[str]:
    sites, money = result.sites, result.scenario.currency
    yield f"{headline(result)}."
    costs = sites[["levelised_cost_per_mwh", "marginal_cost_per_mwh"]]
    if len(sites) > 1 and math.isfinite(costs["marginal_cost_per_mwh"].min()):
        seems, really = costs.idxmin()
        at_margin = f"{number(costs['marginal_cost_per_mwh'].min(), 2)} {money}/MWh"
        yield (
            f"{really} is cheapest both before curtailment and at the margin, where it costs {at_margin}."
            if seems == really
            else f"{seems} is cheapest before curtailment, but {really} is cheapest at the margin, at {at_margin}."
        )
    overpaid = sites.index[(sites["average_profit_per_mw_year"] > 0) & (sites["social_profit_per_mw_year"] < 0)]
    if len(overpaid):
        yield f"Under pro rata, one more MW would pay at {_some(overpaid)}, though it would raise the system's cost."
    limits = result.export_limits
    for site, steps in list(limits[limits["viable"].astype(bool)].groupby("site", sort=False))[:3]:
        beyond = limits[(limits["site"] == site) & (limits.index > steps.index[-1])]
        if len(beyond):
            step = beyond.iloc[0]
            yield (
                f"Under tnuos, {site} stops paying when the charge steps up to {number(step['charge_per_mw_year'])} "
                f"{money} per MW-year. It would need a capacity factor of {step['critical_capacity_factor']:.1%}."
            )


def warnings(at: Snapshot, sites: pd.DataFrame, left_out: int) -> Iterator[str]:
    scenario = at.scenario
    spec = scenario.spec
    yield from data_warnings(scenario)
    if not at.mw.any():
        yield f"The fleet is empty. Give one with, say, --fleet {sites.index[0]}=2000 (in Python, `fleet`)."
    if over := [site.name for site, mw in zip(scenario.sites, at.new_mw, strict=True) if mw > site.max_mw]:
        yield f"The fleet has more than existing_mw + max_mw at {_some(over)}."
    carbon = sites["shadow_price_of_carbon_per_t"]
    if carbon.isna().any():
        yield f"There is no shadow price of carbon at {_some(sites.index[carbon.isna()])}: a MW avoids no emissions."
    if carbon.notna().any():
        priced = " It takes the place of market.carbon_price_per_t." * bool(carbon_price_per_t(spec, scenario.year))
        yield (
            "The shadow price of carbon is on top of any carbon cost within the plants' variable costs. A negative one "
            f"means that the MW pays without it.{priced}"
        )
    if spec.outside_markets:
        yield "Trade with outside markets counts as changing no emissions."
    if spec.support.scheme is Scheme.AUCTION:
        yield "No auction is run here, so revenues, the wedge and the TEC are those of a merchant project."
    if spec.access.charge_per_mw_year:
        yield "access.charge_per_mw_year is left out of profits and the wedge."
    if at.operation.plan.system.cycles:
        yield "Storage runs with perfect foresight, so a real operator would leave more curtailed."
    if at.is_searched:
        yield (
            f"With storage beside adaptive plants, marginal figures are over a step of {number(at.step_mw)} MW, and "
            "the wedge and the shadow price of carbon are rough."
        )
    if left_out:
        yield f"Growth is followed for the largest sites only. Name any of the other {left_out} with --grow."


def _some(names: "pd.Index[str] | list[str]") -> str:
    return listed(names) if len(names) <= 6 else f"{', '.join(names[:5])} and {len(names) - 5} more sites"
