"""The connection queue: what is on offer at each site, and what has been signed."""

from enum import StrEnum

import numpy as np

from abm.arrays import Floats
from abm.developers.appraisal import Appraisal
from abm.developers.export_limit import with_best_export_limit
from abm.grid.access import Grids
from abm.grid.expansion import Expansion, Route
from abm.grid.fleet import Connection, Fleet
from abm.grid.kernels import TINY_MW
from abm.grid.system import System
from abm.market.settlement import Settlement, settle
from abm.scenario.scenario import Scenario, Site
from regimes import ConnectionRequest, ConnectionTerms, Regime


class StoppedBy(StrEnum):
    """Why entry ended, from the most natural reason to the least."""

    PROFIT = "profit"
    SITE_LIMIT = "site_limit"
    CAP = "cap"
    YEARS = "years"


class ConnectionQueue:
    """Developers see the same offers until one of them signs, so each is appraised once for each state of the fleet."""

    def __init__(self, scenario: Scenario, regime: Regime) -> None:
        self._scenario, self._regime = scenario, regime
        self._system = System.of(scenario)
        self._fleet = Fleet()
        self._signed = 0
        self._appraisals: list[Appraisal] | None = None
        self._settlement: Settlement | None = None
        self.expansion = Expansion(scenario)
        self._built_mw = dict.fromkeys(scenario.sites, 0.0)

        developers = scenario.spec.developers
        most_projects = scenario.spec.years * developers.count * developers.projects_per_year + 1
        most_mw = most_projects * developers.project_mw + sum(site.existing_mw for site in scenario.sites)
        self._grids = Grids(self._system, self._fleet, most_mw)
        for site in scenario.sites:
            if site.existing_mw:
                route = self.expansion.route(site.zone, site.existing_mw)
                self._fleet.add(self._offer(site, site.existing_mw, 0, route))

    @property
    def new_mw(self) -> Floats:
        return np.array(list(self._built_mw.values()))

    def appraisals(self) -> list[Appraisal]:
        """One project at each site that has land left. The last project at a site may be a smaller one."""
        if self._appraisals is None:
            self._appraisals = [self._appraise(site, mw, self.expansion) for site, mw in self._next_mw().items()]
        return self._appraisals

    def sign(self, appraisal: Appraisal) -> None:
        connection = appraisal.connection
        self._fleet.add(connection)
        self._built_mw[connection.site] += connection.capacity_mw
        if connection.terms.expands_grid:
            self.expansion.book(appraisal.booked_mw)
        self._signed += 1
        self._appraisals = self._settlement = None

    def settlement(self) -> Settlement:
        if self._settlement is None:
            added_mw = self.expansion.added_mw()
            self._settlement = settle(self._scenario, self._system, self._fleet, self.new_mw, added_mw)
        return self._settlement

    def stopped_by(self) -> StoppedBy:
        """Why there is no more entry, if the run ends here."""
        if any(appraisal.profit_per_year >= 0 for appraisal in self.appraisals()):
            return StoppedBy.YEARS
        project_mw, next_mw = self._scenario.spec.developers.project_mw, self._next_mw()
        for site in self._built_mw:
            if site not in next_mw and self._appraise(site, project_mw, self.expansion).profit_per_year >= 0:
                return StoppedBy.SITE_LIMIT
        for site, mw in next_mw.items():
            short_of_room = self.expansion.route(site.zone, mw).room_mw < mw
            if short_of_room and self._appraise(site, mw, self.expansion.without_limits()).profit_per_year >= 0:
                return StoppedBy.CAP
        return StoppedBy.PROFIT

    def _next_mw(self) -> dict[Site, float]:
        left_mw = {site: site.max_mw - built_mw for site, built_mw in self._built_mw.items()}
        return {
            site: min(self._scenario.spec.developers.project_mw, mw) for site, mw in left_mw.items() if mw > TINY_MW
        }

    def _appraise(self, site: Site, capacity_mw: float, expansion: Expansion) -> Appraisal:
        route = expansion.route(site.zone, capacity_mw)
        offer = self._offer(site, capacity_mw, self._signed + 1, route)
        if offer.terms.expands_grid and offer.terms.export_limit_mw > route.room_mw:
            raise ValueError("Terms that expand the grid may not offer more than the request's grid_room_mw.")
        fixed_cost = site.cost_per_year(self._built_mw[site], capacity_mw)
        return with_best_export_limit(Appraisal(self._scenario, self._grids, expansion, offer, fixed_cost))

    def _offer(self, site: Site, capacity_mw: float, queue_position: int, route: Route) -> Connection:
        request = ConnectionRequest(
            site=site.name,
            zone=self._scenario.zones[site.zone],
            capacity_mw=capacity_mw,
            queue_position=queue_position,
            at_hub=site.zone == self._scenario.hub,
            grid_cost_per_mw_year=route.cost_per_mw_year,
            grid_room_mw=route.room_mw,
        )
        terms = self._regime.terms(request)
        if not isinstance(terms, ConnectionTerms):
            raise TypeError(f"{type(self._regime).__name__}.terms must return ConnectionTerms, not {terms!r}.")
        return Connection(site, capacity_mw, terms)
