"""`gridentry check`: a scenario as it was understood, before any run."""

import math
from collections.abc import Iterator, Sequence

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR
from abm.common.finance import project_finance
from abm.grid.system import System
from experiments.common import memory_needs
from experiments.output.scenario_notes import changes_note, data_note, data_warnings
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import listed, number
from experiments.preparation.series import shown

_MOST_ROWS = 30


def summary(scenario: Scenario) -> str:
    """Demand, costs and links are those of year 1."""
    memory_needs.check_system(scenario)
    scenario = scenario.in_year(1)
    spec, system, money = scenario.spec, System.of(scenario), scenario.currency
    dated = next((one.hours for one in scenario.readings.values() if one.hours.is_dated), None)
    developers = spec.developers
    heading = (
        f"{scenario.name} is a valid scenario.",
        f"{data_note(scenario)}: {scenario.hours:,} hours{f', {dated.span}' if dated else ''}.",
        f"{spec.years} years; {spec.market.pricing} pricing, with the hub at {spec.market.hub}; support: "
        f"{spec.support.scheme}; "
        f"{developers.count:,} developers, who can sign {number(developers.mw_per_year)} MW a year. "
        "Figures are for year 1.",
        f"Its own regimes: {listed(spec.regimes)}." if spec.regimes else "",
        changes_note(scenario),
    )
    zones = [
        [
            f"{name} (price area {area})" if (area := spec.zones[name].price_area) else name,
            number(mw.mean()),
            number(mw.max()),
            number(system.plants.mw[fixed].mean(axis=1).sum()),
            number(existing),
        ]
        for at, (name, mw) in enumerate(zip(spec.zones, system.demand_mw, strict=True))
        for fixed in [(system.plants.zone == at) & (system.fixed_cost_per_mw_year == 0)]
        for existing in [sum(site.existing_mw for site in scenario.sites if site.zone == at)]
    ]
    links = [
        [
            f"{name}: {' to '.join(link.between)}",
            number(mw.min()),
            number(mw.max()),
            number(link.expansion[0].cost_per_mw_year) if link.expansion else "-",
        ]
        for (name, link), mw in zip(spec.links.items(), system.network.capacity_mw, strict=True)
    ]
    series = [
        [
            ".".join(key),
            one.about["Format"].partition(" (")[0].partition(",")[0],
            one.about.get("Zone", "no times").partition(" and")[0],
            shown(scenario.hourly[key].mean()),
        ]
        for key, one in scenario.readings.items()
    ]
    blocks = [
        "\n".join(wrap(line) for line in heading if line),
        *_table(["Zone", "Mean\ndemand, MW", "Peak\ndemand, MW", "Plants\nMW", "Wind and\nsolar, MW"], zones),
        *_table(["Link", "Lowest\nMW", "Highest\nMW", f"Expansion\n{money}/MW-year"], links),
        *_table(
            [
                "Site",
                "Existing\nMW",
                "Most\nnew MW",
                "Capacity\nfactor, %",
                f"Fixed cost\n{money}/MW-year",
                f"LCoE\n{money}/MWh",
            ],
            list(_sites(scenario)),
        ),
        *_table(["Series from files", "Format", "Zone", "Mean as used"], series),
        *bullets("Project finance", list(_finance(scenario))),
        *bullets("Warnings", list(data_warnings(scenario))),
    ]
    return "\n\n".join(blocks)


def _table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    more = f"\nand {len(rows) - _MOST_ROWS:,} more" * (len(rows) > _MOST_ROWS)
    return [table(heads, rows[:_MOST_ROWS]) + more] if rows else []


def _sites(scenario: Scenario) -> Iterator[list[str]]:
    for site in scenario.sites:
        share, fixed = float(site.availability.mean()), scenario.last_mw_cost_per_year(site, 0)
        cost = number(fixed / (HOURS_PER_YEAR * share) + site.variable_cost_per_mwh, 2) if share else "-"
        most = "-" if math.isinf(site.max_mw) else number(site.max_mw)
        yield [site.name, number(site.existing_mw), most, number(100 * share, 1), number(fixed), cost]


def _finance(scenario: Scenario) -> Iterator[str]:
    for name, site in scenario.spec.sites.items():
        if terms := site.project_finance:
            found = project_finance(
                site.capital_cost_per_mw or 0, site.fixed_om_per_mw_year or 0, site.life_years or 0, terms.terms
            )
            yield f"At {name}, debt is {found.gearing:.1%} of the capital cost."
