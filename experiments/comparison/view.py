"""The result tables as the report reads them, with one way to word each kind of figure."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import pandas as pd

from abm import Scenario
from abm.common.outcomes import Reinforcement
from abm.scenario.keys.policy import Support
from abm.scenario.paths import has_paths
from abm.scenario.scenario import Site, has_expandable_link
from experiments.common.replications import is_random
from experiments.output.colours import regime_colours
from experiments.output.wording import listed, megawatts, money_unit, number

GAINS = ("welfare_gain", "consumer_gain", "vre_gain", "other_gain")
OPTIONS = {Reinforcement.NONE: "without new links", Reinforcement.ON_REQUEST: "with new links allowed"}


def wires_note(builders: list[str]) -> str:
    """The caveat for figures of regimes that had different options for the grid."""
    whose = "its" if len(builders) == 1 else "their"
    return f"Only {listed(builders)} may expand links, so {whose} gap to the others mixes the rule with the wires."


def wind_sites(scenario: Scenario) -> list[Site]:
    return [one for one in scenario.sites if "wind" in (scenario.spec.sites[one.name].technology or one.name).lower()]


@dataclass(frozen=True, eq=False)
class View:
    scenario: Scenario
    replications: int
    summary: pd.DataFrame
    capacity: pd.DataFrame
    links: pd.DataFrame
    years: pd.DataFrame
    projects: pd.DataFrame
    corrective_charges: pd.DataFrame
    differences: pd.DataFrame
    vintages: pd.DataFrame

    @classmethod
    def of(cls, scenario: Scenario, replications: int, table: Callable[[str], pd.DataFrame]) -> "View":
        return cls(scenario, replications, *(table(one.name) for one in fields(cls)[2:]))

    @cached_property
    def regimes(self) -> list[str]:
        return list(self.summary.index[self.summary["kind"] == "regime"])

    @cached_property
    def benchmark_of(self) -> dict[str, str]:
        """A regime of the user's own may have none."""
        return {str(regime): benchmark for regime, benchmark in self.summary["benchmark"].dropna().items()}

    @cached_property
    def new_mw(self) -> pd.DataFrame:
        """A row a site, and a column a case."""
        return self.capacity.pivot(index="site", columns="case", values="new_mw").loc[list(self.scenario.spec.sites)]

    def support(self, regime: str) -> Support:
        return self.scenario.spec.under(regime).support

    @cached_property
    def auctioned(self) -> list[str]:
        return [regime for regime in self.regimes if self.scenario.under(regime).has_auction]

    @cached_property
    def short_of_target(self) -> list[str]:
        return [regime for regime in self.auctioned if self.summary.loc[regime, "stopped_by"] != "target"]

    @property
    def ranked(self) -> list[str]:
        """A regime that misses its target is not compared with the others."""
        return [regime for regime in self.regimes if regime not in self.short_of_target]

    @cached_property
    def reinforcement(self) -> dict[str, Reinforcement]:
        """By regime. Older results lack the column, and there a regime that expands links is known by its benchmark."""
        if "reinforcement" in self.summary:
            return {regime: Reinforcement(str(self.summary.loc[regime, "reinforcement"])) for regime in self.regimes}
        builds = (self.summary["benchmark"] == "planner_expanded") & has_expandable_link(self.scenario)
        builds |= self.summary["grid_added_mw"] > 0
        return {regime: Reinforcement.ON_REQUEST if builds[regime] else Reinforcement.NONE for regime in self.regimes}

    def by_option(self, regimes: list[str]) -> dict[Reinforcement, list[str]]:
        found = {option: [one for one in regimes if self.reinforcement[one] is option] for option in Reinforcement}
        return {option: some for option, some in found.items() if some}

    @property
    def classes(self) -> dict[Reinforcement, list[str]]:
        """The regimes that may be ranked against each other, by their option for the grid."""
        return self.by_option(self.ranked)

    def option_of(self, regimes: list[str]) -> str:
        """The option of one class in words. It is empty if every regime had the same."""
        if len(self.by_option(self.regimes)) == 1:
            return ""
        option = self.reinforcement[regimes[0]]
        if option is Reinforcement.NONE and self.summary.loc[regimes, "grid_added_mw"].any():
            return "with no links ordered after the reform"
        return OPTIONS[option]

    def planner_of(self, regime: str) -> str:
        """The planner that has a regime's option for the grid, or the option that it had before a reform."""
        is_fixed = self.reinforcement[regime] is Reinforcement.NONE and not self.column("grid_added_mw")[regime]
        return "planner" if is_fixed else "planner_expanded"

    @property
    def wires_notes(self) -> list[str]:
        """The caveat, if the regimes had different options for the grid."""
        classes = self.by_option(self.regimes)
        return [wires_note(classes[Reinforcement.ON_REQUEST])] if len(classes) > 1 else []

    @property
    def has_moves(self) -> bool:
        """Whether the summary has the effect of one project more or less. Older results lack it."""
        return "welfare_gain_down" in self.summary

    @property
    def is_uncertain(self) -> bool:
        """Whether chance could change a ranking, so that only an interval can support one."""
        widths = self.differences["high"] - self.differences["low"]
        return is_random(self.scenario) or bool((widths > 1e-6 * (1 + self.differences["difference"].abs())).any())

    @property
    def stores(self) -> int:
        spec = self.scenario.spec
        return len(spec.storage) + sum(site.storage is not None for site in spec.sites.values())

    @property
    def has_waits(self) -> bool:
        """Whether any project was non-firm while it waited for a link."""
        return bool((self.projects["firm_from_year"] > self.projects["start_year"]).any())

    @cached_property
    def changes_over_time(self) -> bool:
        """Whether anything but entry itself does."""
        spec = self.scenario.spec
        return bool({"lead_years", "life_years"} & set(spec.developers.behaviours)) or bool(
            has_paths(spec) or spec.reform or self.has_waits or any(link.lead_years for link in spec.links.values())
        )

    @cached_property
    def colours(self) -> dict[str, str]:
        return regime_colours(self.regimes)

    @property
    def has_vintages(self) -> bool:
        """Whether each year's projects are worth showing apart."""
        return bool(self.scenario.spec.developers.behaviours and len(self.vintages))

    @property
    def figure_notes(self) -> list[str]:
        """What a figure must say, as it may be seen without the report."""
        notes = [f"The target is not met under {listed(self.short_of_target)}."] if self.short_of_target else []
        if unfinished := [one for one in self.cases_stopped_by("years") if one not in self.auctioned]:
            notes.append(f"Entry was still going on when the run ended under {listed(unfinished)}.")
        if self.is_uncertain:
            many = f"Means of {self.replications} replications."
            notes.append(many if self.replications > 1 else "One replication of many possible.")
        return [*notes, *self.wires_notes]

    def column(self, name: str) -> dict[str, float]:
        return {str(case): float(value) for case, value in self.summary[name].items()}

    def cases_stopped_by(self, reason: str) -> list[str]:
        return list(self.summary.index[self.summary["stopped_by"] == reason])

    def is_solved(self, benchmark: str | None) -> bool:
        return benchmark is not None and bool(self.summary.loc[benchmark, "status"] == "converged")

    def largest_sites(self, most: int) -> list[str]:
        """The sites with the most entry under any regime, in the scenario's order."""
        largest = self.new_mw[self.regimes].max(axis=1).nlargest(most).index
        return [site for site in self.new_mw.index if site in largest]

    @cached_property
    def money_unit(self) -> tuple[float, str]:
        return money_unit(self.scenario, self.summary[list(GAINS)].abs().max().max())

    @property
    def project_mw(self) -> float:
        return self.scenario.spec.developers.largest_project_mw

    def mw(self, mw: float) -> str:
        return megawatts(mw, self.project_mw)

    def gain(self, amount: float) -> str:
        return number(amount / self.money_unit[0], 1)

    def sign(self, amount: float) -> int:
        """-1, 0 or 1: the sign of a gain as it is shown."""
        shown = round(amount / self.money_unit[0], 1)
        return (shown > 0) - (shown < 0)

    def money(self, amount: float) -> str:
        return f"{self.gain(amount)} {self.money_unit[1]}"

    def price(self, per_mwh: float) -> str:
        return f"{number(per_mwh, 2)} {self.scenario.currency}/MWh"

    def per_mw(self, amount: float) -> str:
        return f"{number(amount)} {self.scenario.currency} per MW-year"
