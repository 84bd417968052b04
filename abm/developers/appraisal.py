"""The appraisal of a project: what any developer of one group expects it to earn, on the terms that it is quoted."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from abm.common.arrays import Floats, weather_years
from abm.common.lazy import once
from abm.common.outcomes import Reinforcement
from abm.developers.cost_curve import Segments
from abm.developers.forecast import BASIS_OF_EXPECTATIONS
from abm.developers.project import Project
from abm.developers.register import Register
from abm.grid.curtailment.causes import Grids
from abm.grid.curtailment.entrant import RankedGrid, Trial
from abm.grid.expansion.routes import Expansion
from abm.grid.fleet import Connection
from abm.market.earnings import Earnings, Worth, break_even_strike, weighted_earnings
from abm.market.outlook import Outlook
from abm.market.prices import is_fully_firm
from abm.scenario.keys.developers import Expectations, Group
from abm.scenario.scenario import has_expandable_link


@dataclass(frozen=True, eq=False)
class AssumedEntry:
    """Projects that nobody has signed, but that an appraisal counts. `foresight.py` works them out."""

    ahead: tuple[Project, ...] = ()
    """The rest of the equilibrium, which a rational developer takes to be built before its project."""
    later: tuple[Project, ...] = ()
    """The entry after the project, against which the developer asks a risk premium."""
    own_rank: int | None = None
    """The rank that the project would have between the two. If None, it keeps the rank that it is quoted."""


NO_ASSUMED_ENTRY = AssumedEntry()


class ExpectedFleet(NamedTuple):
    """One of the fleets that a group expects in some year, on its grids."""

    weight: float
    """Its share of the group's expectation of that year."""
    grids: Grids
    added_mw: Floats
    """The expansion in service on each link."""
    weather_year: int | None = None
    """The weather year of the record that the developer goes by, from 0. If None, it goes by the whole record."""


class _LinkUse(NamedTuple):
    """A project's call on the links. `Project` describes the first two."""

    booked_mw: Floats | float
    claimed_mw: Floats
    wait_years: int
    """How long it would wait for links that can carry it."""


class _WeightedOutlook(NamedTuple):
    """The project's outlook in one phase of its life and in one fleet, with its weight in the appraisal."""

    weight: float
    outlook: Outlook
    weather_year: int | None

    @property
    def weather_deviation(self) -> Worth:
        """How far the worth in that weather year is above the worth over the whole record."""
        if self.weather_year is None:
            return Worth()
        return Worth(*self.outlook.weather_deviations[self.weather_year])


@dataclass(frozen=True, eq=False)
class Appraisal:
    """A weighted mean of a project's outlooks: in each phase of its life, and in each fleet that its group expects.

    Each value is worked out when it is first asked for. So an appraisal must be read before anything else is signed.
    """

    register: Register
    expansion: Expansion
    """The bookings of the links, and any orders that are expected, without the project."""
    connection: Connection
    queue_position: int
    group: Group
    cost_segments: Segments = ()
    assumed: AssumedEntry = NO_ASSUMED_ENTRY

    def with_export_limit(self, limit_mw: float) -> Self:
        """A fresh appraisal of the same project with another export limit."""
        return replace(self, connection=self.connection_with_limit(limit_mw))

    def connection_with_limit(self, limit_mw: float) -> Connection:
        """The project's connection, with another export limit."""
        return replace(self.connection, terms=replace(self.connection.terms, export_limit_mw=limit_mw))

    def project(self, developer_id: int = 0, cost_per_year: float = 0.0) -> Project:
        """The project as the register would hold it if this developer signed it this year, at this fixed cost."""
        connection, group, year = self.connection, self.group, self.register.year
        booked_mw, claimed_mw, wait_years = self._link_use
        return Project(
            connection,
            self.queue_position,
            signing_year=year,
            booked_mw=booked_mw,
            claimed_mw=claimed_mw,
            firm_year=year + wait_years,
            start_year=year + group.lead_years,
            end_year=year + group.lead_years + self._life_years(),
            cost_segments=self.cost_segments,
            developer_id=developer_id,
            cost_per_year=cost_per_year,
        )

    def ranked_project(self) -> Project:
        """The project with the rank that it would have among the entry that is assumed."""
        project, own_rank = self.project(), self.assumed.own_rank
        if own_rank is None or own_rank == self.connection.terms.rank:
            return project
        return replace(
            project, connection=replace(self.connection, terms=replace(self.connection.terms, rank=own_rank))
        )

    def expected_fleets(self, year: int, added_mw: Floats | None = None) -> list[ExpectedFleet]:
        """The fleets that the group expects in that year, on links with `added_mw`, or else without the project's."""
        register, group, years_ahead = self.register, self.group, year - self.register.year
        if added_mw is None:
            added_mw = self.expansion.in_service_mw(years_ahead)
        if group.expectations is not Expectations.BACKWARD:
            return [ExpectedFleet(1.0, register.grids(year, BASIS_OF_EXPECTATIONS[group.expectations]), added_mw)]
        # Each past year has the links that it had then, and those that the project would bring.
        extra_link_mw = added_mw - self.expansion.in_service_mw(years_ahead)
        past_years = list(register.past_years)[-group.memory_years :]
        return [
            ExpectedFleet(
                weight=1 / len(past_years),
                grids=register.past_grids(past, year),
                added_mw=np.maximum(past.added_mw + extra_link_mw, 0),
                weather_year=(past.year - 1) % weather_years(register.scenario.hours),
            )
            for past in past_years
        ]

    @cached_property
    def worth(self) -> Worth:
        """The expected yearly margin."""
        return _mean_worth(self._outlooks)

    @cached_property
    def worth_per_mwh(self) -> Floats:
        """What a MWh offered is expected to earn over its variable cost in each hour."""
        if len(self._outlooks) == 1:
            return self._outlooks[0].outlook.worth_per_mwh
        return np.asarray(sum(part.weight * part.outlook.worth_per_mwh for part in self._outlooks))

    @cached_property
    def expected(self) -> Earnings:
        """The expected yearly earnings in full, which are slower to work out than `worth`."""
        return weighted_earnings(
            [(part.weight, part.outlook.earnings.plus(part.weather_deviation)) for part in self._outlooks]
        )

    @property
    def profit_per_year(self) -> float:
        """The expected margin less the fixed cost at the social rate, before any premium."""
        return self.worth.margin - self.connection.fixed_cost_per_year

    @property
    def bid_per_mwh(self) -> float:
        """The strike at which the project breaks even at the social rate, before any premium."""
        return break_even_strike(self.connection, self.connection.fixed_cost_per_year, self.worth)

    @property
    def charge_per_year(self) -> float:
        """The expected yearly charges, with any share of the cost of links."""
        if not self.connection.pays_for_links:
            return self.connection.charge_per_year
        return sum(part.weight * part.outlook.connection.charge_per_year for part in self._outlooks)

    @property
    def effect_on_ranks_ahead(self) -> Worth:
        """The part of `worth` that is a change for the projects that rank ahead, through their stores."""
        return sum((part.outlook.effect_on_ranks_ahead * part.weight for part in self._outlooks), Worth())

    @cached_property
    def risk_premium(self) -> Worth:
        """What a poor weather year would take off the margin, plus what later entry would."""
        premium = Worth()
        if self.group.weather_quantile is not None:
            deviations = np.sum([part.weight * part.outlook.weather_deviations for part in self._outlooks], axis=0)
            shortfall = -np.quantile(deviations, self.group.weather_quantile, axis=0)
            premium += Worth(*shortfall).if_positive()
        if self.assumed.later:
            worth_with_later_entry = _mean_worth(list(self._outlooks_with(self.assumed.later)))
            premium += (self.worth - worth_with_later_entry).if_positive()
        return premium

    @cached_property
    def _link_use(self) -> _LinkUse:
        connection, terms, link_share = self.connection, self.connection.terms, self._link_share()
        claimed_mw = link_share * min(terms.export_limit_mw, connection.capacity_mw)
        booked_mw: Floats | float = 0.0
        if self.books_links:
            headroom_mw = self.expansion.route(connection.site.zone, connection.capacity_mw).headroom_mw
            asked_mw = min(terms.export_limit_mw, connection.capacity_mw, headroom_mw)
            booked_mw = link_share * (terms.export_limit_mw if terms.expands_grid else asked_mw)
        if not terms.non_firm_years:
            return _LinkUse(booked_mw, claimed_mw, wait_years=0)
        longest_wait_years = self.group.lead_years + terms.non_firm_years
        wait_years = self._links_with(()).years_to_headroom(
            connection.site.zone, link_share, self.register.claimed_mw + claimed_mw, booked_mw, longest_wait_years
        )
        return _LinkUse(booked_mw, claimed_mw, wait_years)

    @property
    def books_links(self) -> bool:
        """Whether the project books its route, as its terms or the scenario's reinforcement on request require."""
        scenario = self.register.scenario
        on_request = scenario.spec.network.reinforcement is Reinforcement.ON_REQUEST and has_expandable_link(scenario)
        return self.connection.terms.expands_grid or on_request

    def _links_with(self, others: tuple[Project, ...]) -> Expansion:
        """The links with what any network planner would order, were this project and these others signed."""
        return self.register.expected_links.expansion(
            [*(one.connection for one in others), self.connection], self.expansion
        )

    def _link_share(self) -> Floats:
        """The share of the project's exports that crosses each link: on its booked route, or else on the usual one."""
        zone = self.connection.site.zone
        if self.books_links:
            route_share = self.expansion.route(zone, self.connection.capacity_mw).link_share
            if route_share.any():
                return route_share
        return self.expansion.usual_share[zone]

    def _life_years(self) -> float:
        """A project retires only if its group has a `life_years`. Its site's own life then comes first."""
        if not self.group.life_years:
            return math.inf
        return self.connection.site.life_years or self.group.life_years

    @cached_property
    def _outlooks(self) -> list[_WeightedOutlook]:
        return list(self._outlooks_with(later=()))

    def _outlooks_with(self, later: tuple[Project, ...]) -> Iterator[_WeightedOutlook]:
        """Yields the outlooks among the expected fleet, the entry that is assumed ahead, and this later entry."""
        register, project, ahead = self.register, self.ranked_project(), self.assumed.ahead
        booked_mw = sum((other.booked_mw for other in ahead + later), project.booked_mw)
        links = self._links_with(ahead + later)
        for weight, year in register.phases(project, booked_mw, links):
            unsigned = [other.connection for other in ahead] + [other.connection_in(year) for other in later]
            connection, added_mw = project.connection_in(year), links.in_service_mw(year - register.year, booked_mw)
            charged = connection
            if connection.pays_for_links:
                charged = connection.with_link_charge(
                    register.expected_links.charges_per_mw_year(year, added_mw, [*unsigned, connection])
                )
            for fleet in self.expected_fleets(year, added_mw):
                outlook = self._outlook(fleet.grids, fleet.added_mw, connection, unsigned)
                if charged is not connection:
                    outlook = replace(outlook, connection=charged)
                yield _WeightedOutlook(weight * fleet.weight, outlook, fleet.weather_year)

    def _outlook(self, grids: Grids, added_mw: Floats, connection: Connection, unsigned: list[Connection]) -> Outlook:
        """The connection's outlook on these grids. No trial runs until it is needed, and grids that agree share one."""
        real = once(lambda: _trial(grids.real(added_mw), connection, unsigned))
        unlimited_grid, vre_first_grid = grids.counterfactuals(added_mw)
        has_links = len(added_mw) > 0
        unlimited = once(lambda: _trial(unlimited_grid, connection, unsigned)) if has_links else real
        vre_first = unlimited
        if vre_first_grid is not unlimited_grid:
            vre_first = once(lambda: _trial(vre_first_grid, connection, unsigned))
        return Outlook(self.register.scenario, connection, real, unlimited, vre_first)


def _trial(grid: RankedGrid, connection: Connection, unsigned: list[Connection]) -> Trial:
    """Tries a connection on a grid. Every search for an export limit tries 0, which mostly needs no new dispatch."""
    terms = connection.terms
    if terms.export_limit_mw or unsigned or grid.system.needs_fresh_dispatch or not is_fully_firm(terms):
        return grid.trial(connection, unsigned)
    price = grid.price_today(terms.rank)
    return Trial(np.ones(grid.system.hours), lambda: price)


def _mean_worth(outlooks: list[_WeightedOutlook]) -> Worth:
    if len(outlooks) == 1:
        return outlooks[0].outlook.worth + outlooks[0].weather_deviation
    return sum(((part.outlook.worth + part.weather_deviation) * part.weight for part in outlooks), Worth())
