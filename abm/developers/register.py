"""Everything that has been signed, and the grid that it makes: this year, and as later years are already bound to."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abm.arrays import Floats
from abm.grid.access import Grids
from abm.grid.expansion import Expansion
from abm.grid.fleet import Connection, Fleet
from abm.grid.system import System
from abm.market.earnings import Earnings
from abm.market.outlook import Displaced
from abm.market.settlement import Settlement, settle
from abm.scenario.paths import has_paths, phase_weights, upgraded_mw
from abm.scenario.scenario import Scenario, Site

_BEHIND_ALL = 10**12
"""Added to the queue position of a project that waits for a link, to give its rank."""


@dataclass(frozen=True, eq=False)
class Project:
    """A signed project, or a site's existing plant, whose position and year are 0."""

    connection: Connection
    position: int = 0
    year: int = 0
    booked_mw: Floats | float = 0.0
    """By link: the export limit for which the link grows."""
    claimed_mw: Floats | float = 0.0
    """By link: the export limit that needs room on it, whether it grows or not."""
    firm_year: int = 0
    """The first year on its own terms, after any wait for a link."""
    displaced: Displaced = Displaced()  # noqa: RUF009 - it is a tuple
    """As appraised for an auction."""

    def in_year(self, year: int) -> Connection:
        return self.connection if year >= self.firm_year else self._waiting

    @cached_property
    def _waiting(self) -> Connection:
        terms = replace(self.connection.terms, rank=_BEHIND_ALL + self.position, firm_share=0.0)
        return replace(self.connection, terms=terms)


class Register:
    """A year to come differs from this one only in its links, and in who is still waiting for them."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.system = scenario, System.of(scenario)
        self.expansion = Expansion(scenario)
        developers = scenario.spec.developers
        most_projects = scenario.spec.years * developers.count * developers.projects_per_year + 1
        self._most_mw = most_projects * developers.project_mw + sum(site.existing_mw for site in scenario.sites)
        self.hold([])

    @property
    def year(self) -> int:
        return self.scenario.year

    def hold(self, projects: Iterable[Project]) -> None:
        """Starts again with just these."""
        projects = list(projects)
        self.projects: list[Project] = []
        self.built_mw: dict[Site, float] = dict.fromkeys(self.scenario.sites, 0.0)
        self.claimed_mw = np.zeros(len(self.scenario.spec.links))
        self.expansion.cancel_bookings()
        self._forget()
        for project in projects:
            self.add(project)

    def add(self, project: Project) -> None:
        self.projects.append(project)
        if project.position:
            self.built_mw[project.connection.site] += project.connection.capacity_mw
        self.claimed_mw = self.claimed_mw + project.claimed_mw
        if np.any(project.booked_mw):
            self.expansion.book(project.booked_mw)
        for year, (fleet, _) in self._grids.items():
            fleet.add(project.in_year(year))
        self._settlements.clear()

    def _forget(self) -> None:
        self._grids: dict[int, tuple[Fleet, Grids]] = {}
        self._settlements: dict[int, Settlement] = {}

    def next_year(self) -> bool:
        """Returns whether anything that an appraisal sees may have changed."""
        spec, last_year = self.scenario.spec, self.year
        is_settled = self._last_firm_year <= last_year and self.expansion.years_to_build() == 0
        self.scenario = self.scenario.in_year(last_year + 1)
        self.expansion.next_year()
        if has_paths(spec):
            self.system = System.of(self.scenario)
        elif is_settled:
            self._grids = {year + 1: grids for year, grids in self._grids.items()}
            self._settlements = {year + 1: settlement for year, settlement in self._settlements.items()}
            return False
        self._forget()
        return True

    def use(self, scenario: Scenario) -> None:
        """The same system, under other rules."""
        self.scenario = scenario.in_year(self.year)
        self._forget()

    @property
    def _last_firm_year(self) -> int:
        return max((project.firm_year for project in self.projects), default=0)

    def phases(self, project: Project, more_booked_mw: Floats | float = 0.0) -> list[tuple[float, int]]:
        """The year in which each phase of a new project's life starts, with its discounted share of the appraisal.

        A phase ends when the project stops waiting, when every other one has, and when its links are built.
        """
        ends = {project.firm_year - self.year, self._last_firm_year - self.year}
        ends.add(self.expansion.years_to_build(more_booked_mw, project.booked_mw))
        return [(weight, self.year + ahead) for ahead, weight in phase_weights(self.scenario.spec, ends).items()]

    def grids(self, year: int) -> Grids:
        if year not in self._grids:
            fleet = Fleet(project.in_year(year) for project in self.projects)
            self._grids[year] = fleet, Grids(self._system_in(year), fleet, self._most_mw)
        return self._grids[year][1]

    def settlement(self, year: int) -> Settlement:
        if year not in self._settlements:
            fleet = [project.in_year(year) for project in self.projects]
            added_mw = self.expansion.in_service_mw(year - self.year)
            self._settlements[year] = settle(self.scenario, self._system_in(year), fleet, added_mw)
        return self._settlements[year]

    def earnings(self, project: Project, year: int) -> Earnings:
        return self.settlement(year).earnings[project.in_year(year)]

    def _system_in(self, year: int) -> System:
        spec = self.scenario.spec
        return self.system.expanded(upgraded_mw(spec, year) - upgraded_mw(spec, self.year))
