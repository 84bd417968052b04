"""What a developer expects of one project: the fleet now operating, with that project added."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np

from abm.arrays import Floats
from abm.developers.register import Project, Register
from abm.grid.expansion import Expansion
from abm.grid.fleet import Connection
from abm.market.earnings import Earnings, break_even_strike, weighted
from abm.market.outlook import Displaced, Outlook


@dataclass(frozen=True, eq=False)
class Appraisal:
    """A project that must wait for a link is appraised before and after, and the two are weighted by discounting.

    Each figure is worked out when first asked for. So an appraisal must be read before anything else is signed.
    """

    register: Register
    expansion: Expansion
    connection: Connection
    position: int

    def on_limit(self, mw: float) -> Self:
        terms = replace(self.connection.terms, export_limit_mw=mw)
        return replace(self, connection=replace(self.connection, terms=terms))

    def project(self) -> Project:
        """As it would be if signed this year."""
        register, expansion, connection = self.register, self.expansion, self.connection
        zone, terms, year = connection.site.zone, connection.terms, register.year
        share = expansion.route(zone, connection.capacity_mw).link_share
        share = share if terms.expands_grid and share.any() else expansion.usual_share[zone]
        claimed_mw = share * min(terms.export_limit_mw, connection.capacity_mw)
        booked_mw = share * (terms.export_limit_mw if terms.expands_grid else 0)
        wait = expansion.years_to_room(zone, share, register.claimed_mw + claimed_mw, booked_mw, terms.non_firm_years)
        return Project(connection, self.position, year, booked_mw, claimed_mw, year + wait)

    @cached_property
    def years_to_wait(self) -> int:
        return self.project().firm_year - self.register.year

    @cached_property
    def _outlooks(self) -> list[tuple[float, Outlook]]:
        project = self.project()
        return [
            (weight, self._outlook(project, year)) for weight, year in self.register.phases(project, project.booked_mw)
        ]

    def _outlook(self, project: Project, year: int) -> Outlook:
        grids, connection = self.register.grids(year), project.in_year(year)
        added_mw = self.expansion.in_service_mw(year - self.register.year, project.booked_mw)
        real = cache(lambda: grids.real(added_mw).trial(connection))
        unlimited = vre_first = cache(lambda: grids.unlimited.trial(connection)) if len(added_mw) else real
        if grids.unlimited_vre_first is not grids.unlimited:
            vre_first = cache(lambda: grids.unlimited_vre_first.trial(connection))
        return Outlook(self.register.scenario, connection, real, unlimited, vre_first)

    @cached_property
    def worth_per_mwh(self) -> Floats:
        """What a MWh offered earns over its variable cost, whether it is delivered or lost and compensated."""
        return np.asarray(sum(weight * one.worth_per_mwh for weight, one in self._outlooks))

    @cached_property
    def _margin(self) -> float:
        return sum(weight * one.margin for weight, one in self._outlooks)

    @property
    def profit_per_year(self) -> float:
        return self._margin - self.connection.fixed_cost_per_year

    @property
    def profit_per_cost(self) -> float:
        return self.profit_per_year / self.connection.fixed_cost_per_year

    @cached_property
    def bid_per_mwh(self) -> float:
        contract_mwh = sum(weight * one.contract_mwh for weight, one in self._outlooks)
        return break_even_strike(self.connection, self._margin, contract_mwh)

    @property
    def displaced(self) -> Displaced:
        return Displaced(*np.sum([weight * np.array(one.displaced) for weight, one in self._outlooks], axis=0))

    @cached_property
    def expected(self) -> Earnings:
        return weighted([(weight, one.earnings) for weight, one in self._outlooks])
