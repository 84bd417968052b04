"""What one connection would earn in a year if it joined a fleet, worked out from trial dispatches of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abm.common.arrays import Floats, weather_years, yearly
from abm.grid.curtailment.causes import split_losses
from abm.grid.curtailment.entrant import Trial
from abm.grid.fleet import Connection
from abm.market.earnings import Earnings, Worth, earnings_of, storage_loss_mwh
from abm.market.prices import compensated_mw, contract_share, margin_per_mwh, price_paid
from abm.scenario.scenario import Scenario
from regimes import Cause
from regimes.terms import INVOLUNTARY


@dataclass(frozen=True, eq=False)
class Outlook:
    """A connection's prospects in one fleet and one year.

    The trials on three grids tell the causes of lost output apart. Each is given as a function and run only if it is
    needed: a firm project on a national price, for one, can be valued without dispatching the real grid.
    """

    scenario: Scenario
    connection: Connection
    real: Callable[[], Trial]
    """The trial on the real grid."""
    unlimited: Callable[[], Trial]
    """The trial with unlimited links within each price area."""
    vre_first: Callable[[], Trial]
    """The trial with those unlimited links, and with no outside market dispatched ahead of wind and solar."""

    @cached_property
    def earnings(self) -> Earnings:
        """The connection's earnings in full, which take all three trials."""
        return earnings_of(self._after_storage, self._lost_mw, self._price).plus(self.effect_on_ranks_ahead)

    @cached_property
    def worth(self) -> Worth:
        """The connection's yearly margin. It equals `earnings.worth`, but mostly takes fewer trials."""
        terms = self.connection.terms
        is_paid_above_export_limit = terms.firm_share > 0 and Cause.VOLUNTARY in terms.compensated_causes
        if is_paid_above_export_limit:
            return self.earnings.worth
        connection = self._after_storage
        hourly_margin, contract_mw = self._hourly_worth
        on_output = Worth(yearly(hourly_margin), yearly(contract_mw))
        on_capacity = connection.support.payment_per_mw_year * connection.capacity_mw - connection.charge_per_year
        storage_loss_cost = storage_loss_mwh(connection) * connection.site.variable_cost_per_mwh
        return on_output + Worth(on_capacity - storage_loss_cost) + self.effect_on_ranks_ahead

    @cached_property
    def worth_per_mwh(self) -> Floats:
        """What a MWh offered earns over its variable cost in each hour, allowing for the part that is lost unpaid."""
        return margin_per_mwh(self.connection, self._price) * self._paid_share

    @cached_property
    def effect_on_ranks_ahead(self) -> Worth:
        """The change in the worth of the projects that rank ahead, whose stores respond to this connection.

        The connection counts that change as its own.
        """
        if not any(site.storage for site in self.scenario.sites):
            return Worth()
        change = self.real().ahead
        if change is None:
            return Worth()
        margin = -sum(mwh * site.variable_cost_per_mwh for site, mwh in change.store_loss_mwh.items())
        contract_mwh = 0.0
        for site, mw in change.delivered_mw.items():
            margin += yearly(mw * margin_per_mwh(replace(self.connection, site=site), self._price))
            contract_mwh += yearly(mw * contract_share(site, self._price))
        return Worth(margin, contract_mwh)

    @cached_property
    def weather_deviations(self) -> Floats:
        """How far the worth in each weather year of the record is above the mean of those years.

        Each weather year has a row, which holds the two parts of a `Worth`.
        """
        years = np.array_split(np.array(self._hourly_worth), weather_years(self.scenario.hours), axis=1)
        by_year = np.array([[yearly(hourly_margin), yearly(contract_mw)] for hourly_margin, contract_mw in years])
        return np.asarray(by_year - by_year.mean(axis=0))

    @cached_property
    def _after_storage(self) -> Connection:
        """The connection with its output moved between hours by its own store, if it has one."""
        return self.connection.shifted(self.real().shift) if self.connection.has_storage else self.connection

    @cached_property
    def _price(self) -> Floats:
        return price_paid(self.scenario, lambda: self.real().price(), lambda: self.unlimited().price())

    @cached_property
    def _lost_mw(self) -> dict[Cause, Floats]:
        return split_losses(self._after_storage, self.real().share, self.unlimited().share, self.vre_first().share)

    @cached_property
    def _paid_share(self) -> Floats | float:
        """The share of the connection's offer that is delivered, or lost and compensated, in each hour."""
        terms = self.connection.terms
        if terms.firm_share == 1 and terms.compensated_causes >= INVOLUNTARY:
            return 1.0
        if not terms.firm_share:
            return self.real().share
        offered_mw = self._after_storage.offered_mw
        # Output above the export limit is no part of the offer.
        made_good_mw = compensated_mw(terms, {**self._lost_mw, Cause.VOLUNTARY: np.zeros_like(offered_mw)})
        made_good_share = np.divide(made_good_mw, offered_mw, out=np.zeros_like(offered_mw), where=offered_mw > 0)
        return np.asarray(self.real().share + made_good_share)

    @cached_property
    def _hourly_worth(self) -> tuple[Floats, Floats]:
        """The margin on the connection's offer in each hour, and the MW on which a strike is paid."""
        offered_mw = self._after_storage.offered_mw
        share_on_contract = self._paid_share * contract_share(self.connection.site, self._price)
        return offered_mw * self.worth_per_mwh, offered_mw * share_on_contract
