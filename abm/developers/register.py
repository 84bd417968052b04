"""Everything that has been signed, and the grid that it makes: this year, and as later years are already bound to."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from abm.common.arrays import TINY_MW, Floats
from abm.developers.project import Project, Stretches
from abm.grid.curtailment.trials import Grids
from abm.grid.expansion.routes import Expansion
from abm.grid.fleet import Connection, Fleet
from abm.grid.system import System
from abm.market.earnings import Earnings
from abm.market.settlement import Settlement, settle
from abm.scenario.keys.developers import Expectations
from abm.scenario.paths import has_paths, phase_weights, upgraded_mw
from abm.scenario.scenario import Scenario, Site


class Sight(Enum):
    """What is seen of a year to come, besides its links and who is still waiting for them."""

    OPERATING = "the fleet now operating, in today's system"
    SIGNED = "all that is signed and will not have retired, in today's system"
    FORESEEN = "the same fleet, with that year's demand and prices"


@dataclass(frozen=True, eq=False)
class Memory:
    """A year as it ended."""

    year: int
    system: System
    operating: list[Project]
    added_mw: Floats


class Register:
    """`projects` holds the existing plant, and then each project that is operating or waiting to, in queue order."""

    def __init__(self, scenario: Scenario, existing: Iterable[Project], expansion: Expansion) -> None:
        self.scenario, self.system, self.expansion = scenario, System.of(scenario), expansion
        self.ended: list[Project] = []
        self.version = 0
        """Changes whenever anything that an appraisal sees does."""
        developers = scenario.spec.developers
        most_mw = scenario.spec.years * developers.mw_per_year + developers.largest_project_mw
        # Developers may imagine twice as much again, and then that fleet doubled.
        self._most_mw = (most_mw + sum(site.existing_mw for site in scenario.sites)) * (
            8 if developers.behaviours else 1
        )
        recall = [one.memory_years for one in developers.by_group.values() if one.expectations is Expectations.BACKWARD]
        self.memories: deque[Memory] = deque(maxlen=max(recall, default=0))
        self._recalled: dict[tuple[System, tuple[Connection, ...]], Grids] = {}
        self.hold(existing)
        self._remember(0)

    @property
    def year(self) -> int:
        return self.scenario.year

    @property
    def operating(self) -> list[Project]:
        return [project for project in self.projects if project.start_year <= self.year]

    @property
    def next_position(self) -> int:
        return max([self._last_ended, *(project.position for project in self.projects[-1:])]) + 1

    def hold(self, projects: Iterable[Project]) -> None:
        """Starts again with just these."""
        projects = list(projects)
        self.projects: list[Project] = []
        self.signed_mw: dict[Site, float] = dict.fromkeys(self.scenario.sites, 0.0)
        self.claimed_mw = np.zeros(len(self.scenario.spec.links))
        self._at_site: dict[Site, list[Project]] = {site: [] for site in self.scenario.sites}
        self._last_firm_year = 0
        self._taken: dict[Site, list[tuple[float, float, float]]] = {site: [] for site in self.scenario.sites}
        """Stretches of its cost curve, each with the year in which it is freed. Like neighbours are joined."""
        self._last_ended = max((project.position for project in self.ended), default=0)
        self.expansion.cancel_bookings()
        self.expansion.set_aside(sum(project.aside_mw for project in projects))
        self._forget()
        for project in projects:
            self.add(project)

    def add(self, project: Project) -> None:
        self.projects.append(project)
        self._last_firm_year = max(self._last_firm_year, project.firm_year)
        if project.position:
            self.signed_mw[project.connection.site] += project.connection.capacity_mw
        self._at_site[project.connection.site].append(project)
        taken = self._taken[project.connection.site]
        for start, end in project.stretches:
            if taken and taken[-1][1:] == (start, project.end_year):
                start = taken.pop()[0]
            taken.append((start, end, project.end_year))
        # Its successor can sign a lead time before it retires, and needs no link of its own.
        if project.end_year > self.year + project.start_year - project.year:
            self.claimed_mw = self.claimed_mw + project.claimed_mw
            if np.any(project.booked_mw):
                self.expansion.book(project.booked_mw)
        for (year, sight), (fleet, _) in self._grids.items():
            if self._is_seen(project, year, sight):
                fleet.add(project.in_year(year))
        self._settlements.clear()
        self.version += 1

    def standing_mw(self, year: int) -> dict[Site, float]:
        """What is signed at each site, and will not have retired by that year."""
        if year == self.year:
            return self.signed_mw
        return {
            site: sum(one.connection.capacity_mw for one in projects if one.position and one.end_year > year)
            for site, projects in self._at_site.items()
        }

    def vacant(self, site: Site, year: int, mw: float, after_mw: float = 0.0) -> Stretches:
        """The cheapest parts of a site's cost curve that are free in that year, once `after_mw` more is taken."""
        taken_parts = sorted((start, end) for start, end, freed in self._taken[site] if freed > year)
        found, position = [], 0.0
        for start, end in [*taken_parts, (math.inf, math.inf)]:
            if start - position > TINY_MW:
                skipped = min(after_mw, start - position)
                if (taken := min(mw, start - position - skipped)) > 0:
                    found.append((position + skipped, position + skipped + taken))
                after_mw, mw = after_mw - skipped, mw - taken
                if mw <= 0:
                    break
            position = max(position, end)
        return tuple(found)

    def _forget(self) -> None:
        self._grids: dict[tuple[int, Sight], tuple[Fleet, Grids]] = {}
        self._settlements: dict[tuple[int, Sight], Settlement] = {}
        self.version += 1

    def _remember(self, year: int) -> None:
        if self.memories.maxlen:
            self.memories.append(Memory(year, self.system, self.operating, self.expansion.in_service_mw()))
            self._recalled = dict(list(self._recalled.items())[-self.memories.maxlen :])
            self.version += 1

    def recall(self, memory: Memory, year: int) -> Grids:
        """That year's fleet and system. Its projects have the rights that they hold in `year`, as an entrant will."""
        now = {(one.position, one.connection.site): one for one in self.projects}
        fleet = tuple(now.get((one.position, one.connection.site), one).in_year(year) for one in memory.operating)
        if (memory.system, fleet) not in self._recalled:
            self._recalled[memory.system, fleet] = Grids(memory.system, Fleet(fleet), self._most_mw)
        return self._recalled[memory.system, fleet]

    def next_year(self) -> None:
        spec, last_year = self.scenario.spec, self.year
        self._remember(last_year)
        is_settled = self.expansion.years_to_build() == 0 and not any(
            max(one.firm_year, one.start_year) > last_year or math.isfinite(one.end_year) for one in self.projects
        )
        self.scenario = self.scenario.in_year(last_year + 1)
        self.expansion.next_year()
        if has_paths(spec):
            self.system = System.of(self.scenario)
        elif is_settled:
            self._grids = {(year + 1, sight): one for (year, sight), one in self._grids.items()}
            self._settlements = {(year + 1, sight): one for (year, sight), one in self._settlements.items()}
            return
        self.ended += [one for one in self.projects if min(one.end_year, one.abandon_year) <= self.year]
        self.hold(one for one in self.projects if min(one.end_year, one.abandon_year) > self.year)

    def release(self) -> None:
        """Frees the memory that only appraisal needs."""
        self._grids, self._recalled = {}, {}

    def use(self, scenario: Scenario) -> None:
        """The same system, under other rules."""
        self.scenario = scenario.in_year(self.year)
        self._forget()

    def phases(self, project: Project, more_booked_mw: Floats | float = 0.0) -> list[tuple[float, int]]:
        """The year in which each phase of a new project's life starts, with its discounted share of the appraisal.

        A phase ends when the project stops waiting, when every other one has, and when its links are built.
        """
        built = self.year + self.expansion.years_to_build(more_booked_mw, project.booked_mw)
        ends = project.firm_year, self._last_firm_year, built
        changes = [year - project.start_year for year in ends]
        weights = phase_weights(self.scenario.spec, changes, project.end_year - project.start_year)
        return [(weight, project.start_year + ahead) for ahead, weight in weights.items()]

    def _is_seen(self, project: Project, year: int, sight: Sight) -> bool:
        return project.start_year <= self.year if sight is Sight.OPERATING else project.end_year > year

    def fleet(self, year: int, sight: Sight) -> list[Connection]:
        return [project.in_year(year) for project in self.projects if self._is_seen(project, year, sight)]

    def grids(self, year: int, sight: Sight) -> Grids:
        if (year, sight) not in self._grids:
            fleet = Fleet(self.fleet(year, sight))
            self._grids[year, sight] = fleet, Grids(self.system_in(year, sight), fleet, self._most_mw)
        return self._grids[year, sight][1]

    def settlement(self, year: int | None = None, sight: Sight = Sight.OPERATING) -> Settlement:
        """By default, what really happens this year."""
        year = year or self.year
        if (year, sight) not in self._settlements:
            system, added_mw = self.system_in(year, sight), self.expansion.in_service_mw(year - self.year)
            self._settlements[year, sight] = settle(self.scenario, system, self.fleet(year, sight), added_mw)
        return self._settlements[year, sight]

    def earnings(self, project: Project, year: int | None = None, sight: Sight = Sight.OPERATING) -> Earnings:
        return self.settlement(year, sight).earnings[project.in_year(year or self.year)]

    def system_in(self, year: int, sight: Sight) -> System:
        spec = self.scenario.spec
        if sight is Sight.FORESEEN and has_paths(spec):
            return System.of(self.scenario.in_year(year))
        return self.system.expanded(upgraded_mw(spec, year) - upgraded_mw(spec, self.year))
