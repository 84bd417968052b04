"""What any developer of one group expects of one project, on the terms that it is offered."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np

from abm.common.arrays import Floats, weather_years
from abm.developers.project import Project, Stretches
from abm.developers.register import Register, Sight
from abm.grid.curtailment.trials import Grids
from abm.grid.expansion.routes import Expansion
from abm.grid.fleet import Connection
from abm.market.earnings import Earnings, Worth, break_even_strike, weighted
from abm.market.outlook import Outlook
from abm.scenario.keys.developers import Expectations, Group

SIGHT = {
    Expectations.CURRENT: Sight.OPERATING,
    Expectations.PIPELINE: Sight.SIGNED,
    Expectations.RATIONAL: Sight.FORESEEN,
}


@dataclass(frozen=True, eq=False)
class Imagined:
    """Projects that nobody has signed, but that an appraisal counts."""

    ahead: tuple[Project, ...] = ()
    """The rest of the equilibrium, for a rational developer."""
    later: tuple[Project, ...] = ()
    """The entry against which a premium is asked."""
    rank: int | None = None
    """The project's own rank between the two."""


@dataclass(frozen=True, eq=False)
class _Scene:
    weight: float
    outlook: Outlook
    weather_year: int | None
    """None for the whole record."""

    @property
    def swing(self) -> Worth:
        return Worth() if self.weather_year is None else Worth(*self.outlook.swings[self.weather_year])


@dataclass(frozen=True, eq=False)
class Appraisal:
    """The mean over scenes: each phase of the project's life, against each fleet that the developer has in mind.

    Each figure is worked out when first asked for. So an appraisal must be read before anything else is signed.
    """

    register: Register
    expansion: Expansion
    connection: Connection
    position: int
    group: Group
    stretches: Stretches = ()
    imagined: Imagined = Imagined()

    def on_limit(self, mw: float) -> Self:
        terms = replace(self.connection.terms, export_limit_mw=mw)
        return replace(self, connection=replace(self.connection, terms=terms))

    def project(self) -> Project:
        """As it would be if signed this year."""
        register, expansion, connection, group = self.register, self.expansion, self.connection, self.group
        zone, terms, year = connection.site.zone, connection.terms, register.year
        share = expansion.route(zone, connection.capacity_mw).link_share
        share = share if terms.expands_grid and share.any() else expansion.usual_share[zone]
        claimed_mw = share * min(terms.export_limit_mw, connection.capacity_mw)
        booked_mw = share * (terms.export_limit_mw if terms.expands_grid else 0)
        most_years = terms.non_firm_years and group.lead_years + terms.non_firm_years
        wait = expansion.years_to_room(zone, share, register.claimed_mw + claimed_mw, booked_mw, most_years)
        life_years = (connection.site.life_years or group.life_years) if group.life_years else math.inf
        return Project(
            connection,
            self.position,
            year,
            booked_mw,
            claimed_mw,
            firm_year=year + wait,
            start_year=year + group.lead_years,
            end_year=year + group.lead_years + life_years,
            stretches=self.stretches,
        )

    @cached_property
    def _scenes(self) -> list[_Scene]:
        return list(self._among(()))

    def _among(self, later: tuple[Project, ...]) -> Iterator[_Scene]:
        register, expansion, project = self.register, self.expansion, self.project()
        if self.imagined.rank is not None:
            terms = replace(self.connection.terms, rank=self.imagined.rank)
            project = replace(project, connection=replace(self.connection, terms=terms))
        booked_mw = sum((one.booked_mw for one in self.imagined.ahead + later), project.booked_mw)
        for weight, year in register.phases(project, booked_mw):
            connection, ahead = project.in_year(year), year - register.year
            added_mw = expansion.in_service_mw(ahead, booked_mw)
            others = [*(one.connection for one in self.imagined.ahead), *(one.in_year(year) for one in later)]
            if self.group.expectations is not Expectations.BACKWARD:
                grids = register.grids(year, SIGHT[self.group.expectations])
                yield _Scene(weight, self._outlook(grids, added_mw, connection, others), None)
                continue
            own_mw, memories = (
                added_mw - expansion.in_service_mw(ahead),
                list(register.memories)[-self.group.memory_years :],
            )
            for memory in memories:
                outlook = self._outlook(register.recall(memory, year), memory.added_mw + own_mw, connection, others)
                yield _Scene(
                    weight / len(memories), outlook, (memory.year - 1) % weather_years(register.scenario.hours)
                )

    def _outlook(self, grids: Grids, added_mw: Floats, connection: Connection, extra: list[Connection]) -> Outlook:
        real = cache(lambda: grids.real(added_mw).trial(connection, extra))
        unlimited_grid, vre_first_grid = grids.imagined(added_mw)
        unlimited = vre_first = cache(lambda: unlimited_grid.trial(connection, extra)) if len(added_mw) else real
        if vre_first_grid is not unlimited_grid:
            vre_first = cache(lambda: vre_first_grid.trial(connection, extra))
        return Outlook(self.register.scenario, connection, real, unlimited, vre_first)

    @cached_property
    def worth_per_mwh(self) -> Floats:
        """What a MWh offered earns over its variable cost, whether it is delivered or lost and compensated."""
        return np.asarray(sum(scene.weight * scene.outlook.worth_per_mwh for scene in self._scenes))

    @cached_property
    def worth(self) -> Worth:
        return _mean_worth(self._scenes)

    @property
    def profit_per_year(self) -> float:
        """At the social cost, and before any premium."""
        return self.worth.margin - self.connection.fixed_cost_per_year

    @property
    def bid_per_mwh(self) -> float:
        """At the social cost, and before any premium."""
        return break_even_strike(self.connection, self.connection.fixed_cost_per_year, self.worth)

    @property
    def displaced(self) -> Worth:
        return sum((scene.outlook.displaced * scene.weight for scene in self._scenes), Worth())

    @cached_property
    def risk_premium(self) -> Worth:
        """What a poor weather year would take off the margin, and what later entry would."""
        premium = Worth()
        if self.group.weather_quantile is not None:
            swings = np.sum([scene.weight * scene.outlook.swings for scene in self._scenes], axis=0)
            premium += Worth(*-np.quantile(swings, self.group.weather_quantile, axis=0)).if_positive()
        if self.imagined.later:
            with_later = _mean_worth(list(self._among(self.imagined.later)))
            premium += (self.worth - with_later).if_positive()
        return premium

    @cached_property
    def expected(self) -> Earnings:
        return weighted([(scene.weight, scene.outlook.earnings.plus(scene.swing)) for scene in self._scenes])


def _mean_worth(scenes: list[_Scene]) -> Worth:
    return sum(((scene.outlook.worth + scene.swing) * scene.weight for scene in scenes), Worth())
