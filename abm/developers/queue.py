"""The connection queue: what is on offer at each site, under the rules in force."""

import math
from collections.abc import Iterable
from dataclasses import replace
from enum import StrEnum

import numpy as np

from abm.developers.appraisal import Appraisal
from abm.developers.export_limit import with_best_export_limit, with_lowest_bid
from abm.developers.register import Project, Register
from abm.grid.expansion import Expansion
from abm.grid.fleet import Connection
from abm.grid.kernels import TINY_MW
from abm.rulebook import Rulebook
from abm.scenario.scenario import Site
from regimes import ConnectionTerms


class StoppedBy(StrEnum):
    """Why entry ended, from the most natural reason to the least."""

    TARGET = "target"
    PROFIT = "profit"
    SITE_LIMIT = "site_limit"
    CAP = "cap"
    YEARS = "years"


class ConnectionQueue:
    """Developers see the same offers until one of them signs, so each is appraised once for each state of the fleet."""

    def __init__(self, rules: Rulebook) -> None:
        self._rules = rules
        self._least_rank = -math.inf
        self.register = Register(rules.scenario.in_year(1))
        self.hold(Project(self._existing(site)) for site in rules.scenario.sites if site.existing_mw)

    def next_year(self) -> None:
        if self.register.next_year():
            self._appraisals: list[Appraisal] | None = None

    def appraisals(self) -> list[Appraisal]:
        """One project at each site that has room left. The last one under a site limit or a cap may be smaller."""
        if self._appraisals is None:
            self._appraisals = [self.appraise(site, mw) for site, mw in self.next_mw().items()]
        return self._appraisals

    def sign(self, appraisal: Appraisal) -> None:
        project = appraisal.project()
        self.register.add(
            replace(project, displaced=appraisal.displaced) if self.register.scenario.has_auction else project
        )
        self._appraisals = None

    def hold(self, projects: Iterable[Project]) -> None:
        self.register.hold(projects)
        self._appraisals = None

    def reform(self, rules: Rulebook, keep_rights: bool) -> None:
        """Contracts for support always stand. Without their rights, earlier projects sign again in their old order."""
        register, earlier = self.register, self.register.projects
        if keep_rights:
            # Whoever was promised a place ahead of later projects keeps it.
            size_mw, sites = register.scenario.spec.developers.project_mw, register.scenario.sites
            rank = min(self._terms(site, size_mw, self._position, register.expansion).rank for site in sites)
            if any(project.connection.terms.rank < rank for project in earlier):
                self._least_rank = rank
            unbooked = [one for one in earlier if not np.any(one.booked_mw)]
            register.expansion.set_aside(sum(one.claimed_mw for one in unbooked))
            earlier = [one if np.any(one.booked_mw) else replace(one, claimed_mw=0.0) for one in earlier]
        self._rules = rules
        register.use(rules.scenario)
        self.hold(earlier if keep_rights else [])
        for project in [] if keep_rights else earlier:
            one = project.connection
            if not project.position:
                register.add(Project(replace(one, terms=self._existing(one.site).terms)))
                continue
            terms = self._terms(one.site, one.capacity_mw, project.position, register.expansion)
            offer = Appraisal(register, register.expansion, replace(one, terms=terms), project.position)
            register.add(replace(with_best_export_limit(offer, built=True).project(), year=project.year))

    def stopped_by(self) -> StoppedBy:
        """Why there is no more entry, if the run ends here."""
        if any(appraisal.profit_per_year >= 0 for appraisal in self.appraisals()):
            return StoppedBy.YEARS
        register, next_mw = self.register, self.next_mw()
        project_mw = register.scenario.spec.developers.project_mw
        held_back = [
            site
            for site in register.built_mw
            if site not in next_mw and self.appraise(site, project_mw).profit_per_year >= 0
        ]
        if held_back:
            is_full = any(site.max_mw - register.built_mw[site] <= TINY_MW for site in held_back)
            return StoppedBy.SITE_LIMIT if is_full else StoppedBy.CAP
        for site, mw in next_mw.items():
            short_of_room = register.expansion.route(site.zone, mw).room_mw < mw
            if short_of_room and self.appraise(site, mw, register.expansion.without_limits()).profit_per_year >= 0:
                return StoppedBy.CAP
        return StoppedBy.PROFIT

    def next_mw(self) -> dict[Site, float]:
        scenario, built_mw = self.register.scenario, self.register.built_mw
        under_cap_mw = [scenario.cap_mw(zone) for zone in range(len(scenario.zones))]
        for site, mw in built_mw.items():
            under_cap_mw[site.zone] -= mw
        left_mw = {site: min(site.max_mw - mw, under_cap_mw[site.zone]) for site, mw in built_mw.items()}
        return {site: min(scenario.spec.developers.project_mw, mw) for site, mw in left_mw.items() if mw > TINY_MW}

    def appraise(self, site: Site, capacity_mw: float, expansion: Expansion | None = None) -> Appraisal:
        register, scenario = self.register, self.register.scenario
        expansion = expansion or register.expansion
        terms = self._terms(site, capacity_mw, self._position, expansion)
        fixed_cost = scenario.cost_per_year(site, register.built_mw[site], capacity_mw)
        connection = Connection(site, capacity_mw, terms, scenario.support(new=True), True, fixed_cost)
        offer = Appraisal(register, expansion, connection, self._position)
        return with_lowest_bid(offer) if scenario.has_auction else with_best_export_limit(offer)

    @property
    def _position(self) -> int:
        return self.register.projects[-1].position + 1 if self.register.projects else 1

    def _terms(self, site: Site, capacity_mw: float, position: int, expansion: Expansion) -> ConnectionTerms:
        terms = self._rules.terms(site, capacity_mw, position, expansion.route(site.zone, capacity_mw))
        return replace(terms, rank=int(self._least_rank)) if terms.rank < self._least_rank else terms

    def _existing(self, site: Site) -> Connection:
        return self._rules.existing(site, self.register.expansion.route(site.zone, site.existing_mw))
