"""One fleet's curtailment in words."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from abm.common.arrays import HOURS_PER_YEAR
from abm.scenario.keys.policy import Scheme
from abm.scenario.paths import carbon_price_per_t, has_paths
from experiments.fleet.view import View
from experiments.hourly import Snapshot
from experiments.output.scenario_notes import changes_note, data_note, data_warnings
from experiments.output.terminal import WIDTH, bullets, table, wrap
from experiments.output.wording import listed, number

_MOST_ROWS = 20
_MOST_IN_MATRIX = 8
_SEEN = 0.0005
"""Curtailment under this shows as 0.0%."""


def report(result: View) -> str:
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
    }
    has_tec = bool(result.export_limits["charge_per_mw_year"].any())
    output |= {"best_tec_share": ("Best\nTEC, %", 100, 1)} if has_tec else {}
    sites = sites.assign(
        marginal_to_average=sites["marginal_to_average"].where(sites["average_curtailment"] >= _SEEN / 5)
    )
    tec = " TEC is the export limit that a new project would buy under tnuos, at the cost of the first MW of expansion."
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
            "CF is capacity factor. "
            f"The marginal one is what the next MW adds to the whole fleet's output.{tec * has_tec}"
        ),
        _table(sites, costs),
        wrap(
            "The three costs are the next MW's, spread over potential, average and marginal output. The wedge is what "
            "that MW earns under pro rata, less what it saves the system."
        ),
        *_spillovers(result),
    ]
    return "\n\n".join([*blocks, *bullets("Findings", list(findings(result))), *bullets("Warnings", result.warnings)])


def _table(sites: pd.DataFrame, columns: Mapping[str, tuple[str, float, int]]) -> str:
    def cell(value: float, decimals: int) -> str:
        return "-" if math.isnan(value) else "infinite" if math.isinf(value) else number(value, decimals)

    rows = [
        [str(site), *(cell(row[name] * scale, decimals) for name, (_, scale, decimals) in columns.items())]
        for site, row in sites.iterrows()
    ]
    return table(["", *(head for head, _, _ in columns.values())], rows)


def _spillovers(result: View) -> list[str]:
    matrix = result.spillovers
    if len(matrix) == 1 or not (matrix.abs() >= _SEEN).any(axis=None):
        return []
    if len(matrix) > _MOST_IN_MATRIX:
        return ["The spillovers between sites are in spillovers.csv."]
    columns = {site: (str(site), 100, 1) for site in matrix.columns}
    if (len(matrix) + 1) * (2 + max(map(len, columns))) > WIDTH:
        columns = {site: (f"Site {place}", 100, 1) for place, site in enumerate(matrix.columns, start=1)}
        matrix = matrix.set_axis([f"{place} {site}" for place, site in enumerate(matrix.index, start=1)])
    note = "Spillovers: one more MW at a row's site curtails so much more at each column's, in points of CF."
    return [f"{note}\n{_table(matrix, columns)}"]


def loss(row: "pd.Series[float]") -> str:
    """For a row of figures that is named after its site."""
    average, marginal = (
        row[f"{kind}_curtailment"] / row["potential_capacity_factor"] for kind in ("average", "marginal")
    )
    return (
        f"next MW at {row.name} loses {marginal:.1%} of its potential output, "
        f"where the average MW there loses {average:.1%}"
    )


def most_curtailed(sites: pd.DataFrame) -> "pd.Series[float] | None":
    lost = (sites["marginal_curtailment"] / sites["potential_capacity_factor"])[sites["marginal_curtailment"] >= _SEEN]
    return sites.loc[[lost.idxmax()]].iloc[0] if len(lost) else None


def fleet_loss(sites: pd.DataFrame) -> str:
    lost_mw, potential_mw = (
        sites["capacity_mw"] @ sites[name] for name in ("average_curtailment", "potential_capacity_factor")
    )
    gwh = HOURS_PER_YEAR * lost_mw / 1000
    return (
        f"This fleet loses {number(gwh, int(gwh < 100))} GWh a year, "
        f"or {lost_mw / (potential_mw or 1):.1%} of its potential output"
    )


def findings(result: View) -> Iterator[str]:
    sites, money = result.sites, result.scenario.currency
    if not sites["capacity_mw"].any():
        yield (
            "The fleet is empty, so these are the first MW's figures. Give one with, say, "
            f"--fleet {sites.index[0]}=2000."
        )
    else:
        yield f"{fleet_loss(sites)}."
        if (worst := most_curtailed(sites)) is not None:
            yield f"The {loss(worst)}."
    seems, really = (
        sites.index[sites[name].round(2) == sites[name].round(2).min()]
        for name in ("levelised_cost_per_mwh", "marginal_cost_per_mwh")
    )
    if not set(seems) & set(really):
        yield (
            f"Before curtailment, a MWh costs least at {_some(seems)}. "
            f"At the margin it costs least at {_some(really)}: "
            f"{number(sites['marginal_cost_per_mwh'].min(), 2)} {money}/MWh."
        )
    overpaid = sites.index[(sites["average_profit_per_mw_year"] > 0) & (sites["social_profit_per_mw_year"] < 0)]
    if len(overpaid):
        yield f"Under pro rata, one more MW would pay at {_some(overpaid)}, though it would raise the system's cost."
    limits = result.export_limits
    for site, steps in list(limits[limits["viable"].astype(bool)].groupby("site", sort=False))[:3]:
        beyond = limits[(limits["site"] == site) & (limits.index > steps.index[-1])]
        if len(beyond):
            step = beyond.iloc[0]
            needed = step["critical_capacity_factor"]
            yield (
                f"Under tnuos, {site} stops paying when the charge steps up to {number(step['charge_per_mw_year'])} "
                f"{money} per MW-year.{f' It would need a capacity factor of {needed:.1%}.' * bool(needed <= 1)}"
            )


def warnings(at: Snapshot, sites: pd.DataFrame, left_out: int) -> Iterator[str]:
    scenario = at.scenario
    spec = scenario.spec
    yield from data_warnings(scenario)
    if over := [site.name for site, mw in zip(scenario.sites, at.new_mw, strict=True) if mw > site.max_mw]:
        yield f"The fleet has more than existing_mw + max_mw at {_some(over)}."
    carbon = sites["shadow_price_of_carbon_per_t"]
    if not any(plant.tco2_per_mwh for plant in spec.plants.values()):
        yield "There is no shadow price of carbon, as no plant in the scenario has a tco2_per_mwh."
    elif carbon.isna().any():
        yield (
            f"There is no shadow price of carbon at {_some(sites.index[carbon.isna()])}: "
            "the next MW avoids no emissions."
        )
    if carbon.notna().any():
        priced = " It takes the place of market.carbon_price_per_t." * bool(carbon_price_per_t(spec, scenario.year))
        yield (
            "The shadow price of carbon is on top of any carbon cost within the plants' variable costs. A negative one "
            f"means that the MW pays without it.{priced}"
        )
    if spec.outside_markets and carbon.notna().any():
        yield "Trade with outside markets counts as changing no emissions."
    if spec.support.scheme is Scheme.AUCTION:
        yield "No auction is run here, so revenues, the wedge and the TEC are those of a merchant project."
    if spec.access.charge_per_mw_year:
        yield "access.charge_per_mw_year is left out of profits and the wedge."
    if at.operation.response.system.cycles:
        yield "Storage runs with perfect foresight, so a real operator would leave more curtailed."
    if left_out:
        yield f"Growth is followed for the largest sites only. Name any of the other {left_out} with --grow."


def _some(names: "pd.Index[str] | list[str]") -> str:
    return listed(names) if len(names) <= 6 else f"{', '.join(names[:5])} and {len(names) - 5} more sites"
