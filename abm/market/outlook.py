"""What one connection would earn in a year if it joined a fleet, worked out from trial dispatches of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abm.common.arrays import Floats, weather_year_slices, yearly_product
from abm.grid.curtailment.causes import split_losses
from abm.grid.curtailment.entrant import Trial
from abm.grid.fleet import Connection
from abm.market.earnings import Earnings, Worth, earnings_of, storage_loss_mwh
from abm.market.prices import compensated_mw, contract_share, is_fully_firm, margin_per_mwh, price_paid
from abm.market.yearly_sums import ALL_HOURS, offer_sums
from abm.scenario.scenario import Scenario
from regimes import Cause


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
        return earnings_of(self._after_storage, *self._accepted_shares(), self._price).plus(self.effect_on_ranks_ahead)

    @cached_property
    def worth(self) -> Worth:
        """The connection's yearly margin. It equals `earnings.worth`, but mostly takes fewer trials."""
        terms = self.connection.terms
        is_paid_above_export_limit = terms.firm_share > 0 and Cause.VOLUNTARY in terms.compensated_causes
        if is_paid_above_export_limit:
            return self.earnings.worth
        connection = self._after_storage
        on_capacity = connection.support.payment_per_mw_year * connection.capacity_mw - connection.charge_per_year
        storage_loss_cost = storage_loss_mwh(connection) * connection.site.variable_cost_per_mwh
        on_output, contract_mwh = self._offer_sums()
        return Worth(on_output + on_capacity - storage_loss_cost, contract_mwh) + self.effect_on_ranks_ahead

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
            margin += yearly_product(mw, margin_per_mwh(replace(self.connection, site=site), self._price))
            contract_mwh += yearly_product(mw, contract_share(site, self._price))
        return Worth(margin, contract_mwh)

    @cached_property
    def weather_deviations(self) -> Floats:
        """How far the worth in each weather year of the record is above the mean of those years.

        Each weather year has a row, which holds the two parts of a `Worth`.
        """
        by_year = np.array([self._offer_sums(hours) for hours in weather_year_slices(self.scenario.hours)])
        return np.asarray(by_year - by_year.mean(axis=0))

    @cached_property
    def _after_storage(self) -> Connection:
        """The connection with its output moved between hours by its own store, if it has one."""
        return self.connection.shifted(self.real().shift) if self.connection.has_storage else self.connection

    @cached_property
    def _price(self) -> Floats:
        return price_paid(self.scenario, lambda: self.real().price(), lambda: self.unlimited().price())

    def _accepted_shares(self) -> tuple[Floats, Floats, Floats]:
        return self.real().share, self.unlimited().share, self.vre_first().share

    @cached_property
    def _paid_share(self) -> Floats:
        """The share of the connection's offer that is delivered, or lost and compensated, in each hour."""
        terms = self.connection.terms
        if is_fully_firm(terms):
            return np.ones(self.scenario.hours)
        if not terms.firm_share:
            return self.real().share
        offered_mw = self._after_storage.offered_mw
        lost_mw = split_losses(self._after_storage, *self._accepted_shares())
        # Output above the export limit is no part of the offer.
        made_good_mw = compensated_mw(terms, {**lost_mw, Cause.VOLUNTARY: np.zeros_like(offered_mw)})
        made_good_share = np.divide(made_good_mw, offered_mw, out=np.zeros_like(offered_mw), where=offered_mw > 0)
        return np.asarray(self.real().share + made_good_share)

    def _offer_sums(self, hours: slice = ALL_HOURS) -> tuple[float, float]:
        """The yearly margin on the connection's offer, and the MWh on which a strike is paid, going by these hours."""
        return offer_sums(self._after_storage, self._paid_share, self._price, hours)


def weather_weights(hours: int, weather_year: int) -> Floats:
    """The weight of each hour in an outlook's `worth` plus its deviation in this weather year. Their mean is 1.

    The hours of other years have a weight of 0, or very near it if the years are not equally long.
    """
    lengths = np.array([year.stop - year.start for year in weather_year_slices(hours)])
    by_year = 1 - hours / (len(lengths) * lengths)
    by_year[weather_year] += hours / lengths[weather_year]
    return np.repeat(by_year, lengths)
