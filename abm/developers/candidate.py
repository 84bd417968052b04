"""A candidate project: a quick ceiling on its margin, and its full appraisal only if that is needed."""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from abm.common.arrays import Floats, yearly_product
from abm.developers.appraisal import Appraisal, ExpectedFleet
from abm.developers.export_limit import best_limit_mw, with_best_export_limit, with_lowest_bid
from abm.grid.fleet import Connection
from abm.market.outlook import weather_weights
from abm.market.prices import margin_per_mwh, price_paid
from abm.scenario.keys.policy import Pricing
from regimes import Cause


@dataclass(frozen=True, eq=False)
class Candidate:
    """A project that a group could sign next.

    An appraisal takes a dispatch with the project in it, which is slow. The ceilings need only the dispatch without it,
    which all candidates share. They are infinite where no ceiling is known.
    """

    quoted: Appraisal
    """The appraisal on the largest export limit that is quoted."""

    @cached_property
    def appraisal(self) -> Appraisal:
        """The appraisal on the export limit that the developer would choose."""
        if self.quoted.register.scenario.has_auction:
            return with_lowest_bid(self.quoted)
        return with_best_export_limit(self.quoted)

    @property
    def ceiling_is_exact(self) -> bool:
        """Whether the ceilings are sure to hold. A store's new schedule can raise an entrant's margin a little."""
        return not self.quoted.register.system.responds

    @cached_property
    def output_margin_ceiling(self) -> float:
        """A ceiling on what the project's output earns in a year on any export limit, before any charge."""
        if self._ceiling_per_mwh is None:
            return math.inf
        return yearly_product(self.quoted.connection.offered_mw, self._ceiling_per_mwh)

    @cached_property
    def margin_ceiling(self) -> float:
        """A ceiling on the yearly margin of `appraisal`."""
        if self._ceiling_per_mwh is None:
            return math.inf
        connection, on_output = self.quoted.connection, self.output_margin_ceiling
        if connection.terms.charge_per_export_mw_year > 0:
            connection = self.quoted.connection_with_limit(best_limit_mw(connection, self._ceiling_per_mwh))
            on_output = yearly_product(connection.offered_mw, self._ceiling_per_mwh)
        return on_output + connection.support.payment_per_mw_year * connection.capacity_mw - connection.charge_per_year

    @cached_property
    def _ceiling_per_mwh(self) -> Floats | None:
        """A ceiling on what a MWh offered earns in each hour, or None if none is known.

        More wind or solar raises no price and no accepted share. So the fleet without the project bounds both.
        """
        quoted = self.quoted
        if not _is_bounded_by_fleet_without_it(quoted):
            return None
        register, project = quoted.register, quoted.ranked_project()
        connection, phases = project.connection, register.phases(project, project.booked_mw)
        links = quoted.expansion
        if register.has_planner and links.has_lead_times:
            # The project may bring an order on any link.
            years_to_build = int(links.lead_years.max())
        elif connection.terms.charge_per_export_mw_year > 0:
            # The links for a lower export limit may be built sooner.
            years_to_build = links.years_to_build(project.booked_mw, links.links_of(project.booked_mw))
        else:
            return self._mean_ceiling(connection, phases)
        # So a phase could start in any of these years.
        years = range(project.start_year, max(register.year + years_to_build, phases[-1][1]) + 1)
        return np.asarray(reduce(np.maximum, (self._mean_ceiling(connection, [(1.0, year)]) for year in years)))

    def _mean_ceiling(self, connection: Connection, phases: list[tuple[float, int]]) -> Floats:
        """The hourly ceiling over these phases and the fleets expected in them, weighted as in the appraisal."""
        parts = []
        for weight, year in phases:
            for fleet in self.quoted.expected_fleets(year):
                ceiling = self._ceiling_among(fleet, connection)
                if fleet.weather_year is not None:
                    # An hour with a weight below zero can only lower the margin.
                    ceiling *= np.maximum(weather_weights(len(ceiling), fleet.weather_year), 0)
                parts.append((weight * fleet.weight, ceiling))
        return parts[0][1] if len(parts) == 1 else np.asarray(sum(weight * ceiling for weight, ceiling in parts))

    def _ceiling_among(self, fleet: ExpectedFleet, connection: Connection) -> Floats:
        """The hourly ceiling among one fleet, as a new array."""
        quoted, grids, added_mw = self.quoted, fleet.grids, fleet.added_mw
        scenario, terms = quoted.register.scenario, connection.terms

        def unlimited_price() -> Floats:
            unlimited_grid, _ = grids.counterfactuals(added_mw)
            return unlimited_grid.price_today(terms.rank)

        price = price_paid(scenario, lambda: grids.real(added_mw).price_today(terms.rank), unlimited_price)
        if _links_bear_on_price(quoted):
            # A link that fills can cut a zone off from curtailed output that is cheaper than its own.
            price = np.maximum(price[connection.site.zone], max(site.variable_cost_per_mwh for site in scenario.sites))
            price = np.broadcast_to(price, (len(scenario.zones), len(price)))
        margin = margin_per_mwh(connection, price)
        if terms.firm_share == 1:
            return margin
        if _brings_links(quoted):
            return margin  # The links could raise its accepted share.
        # A developer that pays for its export limit may choose a lower one, of which a larger share is accepted.
        accepted_share = 1.0 if terms.charge_per_export_mw_year > 0 else grids.real(added_mw).most_share(connection)
        if not terms.firm_share:
            return margin * accepted_share
        return margin * (terms.firm_share + (1 - terms.firm_share) * accepted_share)


def _is_bounded_by_fleet_without_it(quoted: Appraisal) -> bool:
    """Whether the prices and shares of the signed fleet, without the project, bound what the project could earn."""
    terms = quoted.connection.terms
    systems = [quoted.register.system, *(past.system for past in quoted.register.past_years)]
    if not all(system.bounds_entrants for system in systems):
        return False  # Plants, the floor or a site's own stores respond to the project.
    if quoted.assumed.ahead:
        return False  # The developer expects a larger fleet, and the links that it books.
    if terms.non_firm_years:
        return False  # The project may start on other terms than those that it signs for.
    if terms.firm_share and Cause.VOLUNTARY in terms.compensated_causes:
        return False  # It is paid for output that it does not offer.
    if terms.expands_grid and terms.firm_share < 1 and quoted.register.expansion.grows_for_bookings:
        return False  # It chooses its links along with its export limit, and they change the share that is paid for.
    # Links that the project brings could raise its price.
    return not (_brings_links(quoted) and _links_bear_on_price(quoted))


def _brings_links(quoted: Appraisal) -> bool:
    """Whether links may grow because the project is signed."""
    register = quoted.register
    return register.has_planner or (register.expansion.grows_for_bookings and quoted.books_links)


def _links_bear_on_price(quoted: Appraisal) -> bool:
    """Whether a full link can change the price paid, as it can unless there is one national price for all zones."""
    register = quoted.register
    return register.scenario.spec.market.pricing is not Pricing.NATIONAL or bool(
        register.system.network.is_border.any()
    )
