"""What a developer expects of one project: the fleet now operating, with that project added."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.arrays import Floats, yearly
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
    """Each dispatch is run only if needed: a firm project on a national price can be judged without the links.

    So an appraisal must be read before anything else is signed.
    """

    scenario: Scenario
    grids: Grids
    expansion: Expansion
    connection: Connection
    fixed_cost_per_year: float

    @cached_property
    def booked_mw(self) -> Floats:
        """The export limit that it books over each link."""
        connection = self.connection
        route = self.expansion.route(connection.site.zone, connection.capacity_mw)
        return route.link_share * (connection.terms.export_limit_mw if connection.terms.expands_grid else 0)

    @cached_property
    def _real(self) -> Trial:
        return self.grids.real(self.expansion.added_mw(self.booked_mw)).trial(self.connection)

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
    def worth_per_mwh(self) -> Floats:
        """What a MWh offered earns over its variable cost, whether it is delivered or lost and compensated."""
        terms, offered = self.connection.terms, self.connection.offered_mw
        margin = margin_per_mwh(self.scenario, self.connection.site, self._price)
        if terms.firm_share == 1 and terms.compensated_causes >= INVOLUNTARY:
            return margin
        paid_share = self._real.share
        if terms.firm_share:
            covered = compensated_mw(terms, {**self._lost_mw, Cause.VOLUNTARY: np.zeros_like(offered)})
            paid_share = paid_share + np.divide(covered, offered, out=np.zeros_like(offered), where=offered > 0)
        return margin * paid_share

    @cached_property
    def profit_per_year(self) -> float:
        terms = self.connection.terms
        if terms.firm_share and Cause.VOLUNTARY in terms.compensated_causes:
            return self.expected.margin - self.fixed_cost_per_year
        margin = yearly(self.connection.offered_mw * self.worth_per_mwh)
        return margin - terms.charge_per_year - self.fixed_cost_per_year

    @property
    def profit_per_cost(self) -> float:
        return self.profit_per_year / self.fixed_cost_per_year

    @cached_property
    def expected(self) -> Earnings:
        return earnings(self.scenario, self.connection, self._lost_mw, self._price)
