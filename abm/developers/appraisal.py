"""What a developer expects of one project: the fleet now operating, with that project added."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abm.arrays import HOURS_PER_YEAR, Floats, yearly
from abm.grid.access import Grids, Trial, split_losses
from abm.grid.expansion import Expansion
from abm.grid.fleet import Connection
from abm.market.earnings import Earnings, earnings
from abm.market.prices import compensated_mw, margin_per_mwh, price_paid
from abm.scenario.scenario import Scenario
from regimes import Cause
from regimes.terms import INVOLUNTARY


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Each dispatch is run only if needed: a firm project on a national price can be judged without the links."""

    scenario: Scenario
    grids: Grids
    connection: Connection
    fixed_cost_per_year: float
    booked_mw: Floats
    """The export limit that it books over each link."""
    added_mw: Floats
    """What the links would have grown by, in all, with the project signed."""

    @cached_property
    def _real(self) -> Trial:
        return self.grids.real(self.added_mw).trial(self.connection)

    @cached_property
    def _unlimited(self) -> Trial:
        return self.grids.unlimited.trial(self.connection)

    @cached_property
    def _price(self) -> Floats:
        return price_paid(self.scenario, lambda: self._real.dispatch, lambda: self._unlimited.dispatch)

    @cached_property
    def _lost_mw(self) -> dict[Cause, Floats]:
        vre_first = self._unlimited
        if self.grids.unlimited_vre_first is not self.grids.unlimited:
            vre_first = self.grids.unlimited_vre_first.trial(self.connection)
        return split_losses(self.connection, self._real.share, self._unlimited.share, vre_first.share)

    @cached_property
    def _paid_mw(self) -> Floats:
        """The output on which the project gets its margin: delivered, or lost and compensated."""
        terms, offered = self.connection.terms, self.connection.offered_mw
        if terms.firm_share == 1 and terms.compensated_causes == INVOLUNTARY:
            return offered
        delivered = offered * self._real.share
        return delivered + compensated_mw(terms, self._lost_mw) if terms.firm_share else delivered

    @cached_property
    def _margin_per_mwh(self) -> Floats:
        return margin_per_mwh(self.scenario, self.connection.site, self._price)

    @cached_property
    def profit_per_year(self) -> float:
        margin = yearly(self._paid_mw * self._margin_per_mwh)
        return margin - self.connection.terms.charge_per_year - self.fixed_cost_per_year

    @property
    def profit_per_cost(self) -> float:
        return self.profit_per_year / self.fixed_cost_per_year

    @cached_property
    def expected(self) -> Earnings:
        """Valid only while the fleet is still the one that was appraised."""
        return earnings(self.scenario, self.connection, self._lost_mw, self._price)

    def best_export_limit_mw(self) -> float:
        """The limit above which one more MW of it, at these prices, earns less than its charge."""
        terms, offered = self.connection.terms, self.connection.offered_mw
        paid_share = np.divide(self._paid_mw, offered, out=np.zeros_like(offered), where=offered > 0)
        windiest_first = self.connection.site.hours_by_availability
        worth = np.cumsum((self._margin_per_mwh * paid_share)[windiest_first]) * HOURS_PER_YEAR / len(offered)
        hours_above = int(np.searchsorted(worth, terms.charge_per_export_mw_year))
        return float(offered[windiest_first[hours_above]]) if hours_above < len(offered) else 0.0


def appraise(scenario: Scenario, grids: Grids, expansion: Expansion, offer: Connection, built_mw: float) -> Appraisal:
    """Appraises a project on the terms offered, with the export limit that pays best if there is a charge for it."""

    def on_terms(connection: Connection) -> Appraisal:
        booked_mw = np.zeros_like(expansion.booked_mw)
        if connection.terms.expands_grid:
            route = expansion.route(offer.site.zone)
            if connection.terms.export_limit_mw > route.room_mw:
                raise ValueError("Terms that expand the grid may not offer more than the request's grid_room_mw.")
            booked_mw = route.link_share * connection.terms.export_limit_mw
        fixed_cost = offer.site.cost_per_year(built_mw, offer.capacity_mw)
        return Appraisal(scenario, grids, connection, fixed_cost, booked_mw, expansion.added_mw(booked_mw))

    whole = on_terms(offer)
    if offer.terms.charge_per_export_mw_year <= 0:
        return whole
    chosen = on_terms(replace(offer, terms=replace(offer.terms, export_limit_mw=whole.best_export_limit_mw())))
    return chosen if chosen.profit_per_year >= whole.profit_per_year else whole
