"""What one connection would earn in a year, from trials of it on the real grid and the two imagined ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from abm.common.arrays import Floats, weather_years, yearly
from abm.grid.curtailment.trials import Trial, split_losses
from abm.grid.fleet import Connection
from abm.market.earnings import Earnings, Worth, earnings, storage_loss_mwh
from abm.market.prices import compensated_mw, contract_share, margin_per_mwh, price_paid
from abm.scenario.scenario import Scenario
from regimes import Cause
from regimes.terms import INVOLUNTARY


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each trial is asked for only if needed: a firm project on a national price can be judged without the links."""

    scenario: Scenario
    connection: Connection
    real: Callable[[], Trial]
    unlimited: Callable[[], Trial]
    vre_first: Callable[[], Trial]

    @cached_property
    def _shifted(self) -> Connection:
        return self.connection.shifted(self.real().shift) if self.connection.has_storage else self.connection

    @cached_property
    def _price(self) -> Floats:
        return price_paid(self.scenario, lambda: self.real().price(), lambda: self.unlimited().price())

    @cached_property
    def _lost_mw(self) -> dict[Cause, Floats]:
        return split_losses(self._shifted, self.real().share, self.unlimited().share, self.vre_first().share)

    @cached_property
    def _paid_share(self) -> Floats | float:
        """Of its offer: what is delivered, or lost and compensated."""
        terms = self.connection.terms
        if terms.firm_share == 1 and terms.compensated_causes >= INVOLUNTARY:
            return 1.0
        if not terms.firm_share:
            return self.real().share
        offered = self._shifted.offered_mw
        covered = compensated_mw(terms, {**self._lost_mw, Cause.VOLUNTARY: np.zeros_like(offered)})
        return np.asarray(
            self.real().share + np.divide(covered, offered, out=np.zeros_like(offered), where=offered > 0)
        )

    @cached_property
    def worth_per_mwh(self) -> Floats:
        """What a MWh offered earns over its variable cost."""
        return margin_per_mwh(self.connection, self._price) * self._paid_share

    @cached_property
    def displaced(self) -> Worth:
        """What it changes for projects ahead of it, through their stores. It counts this as its own."""
        if not any(site.storage for site in self.scenario.sites) or (change := self.real().ahead) is None:
            return Worth()
        margin = -sum(mwh * site.variable_cost_per_mwh for site, mwh in change.store_loss_mwh.items())
        contract_mwh = 0.0
        for site, mw in change.delivered_mw.items():
            margin += yearly(mw * margin_per_mwh(replace(self.connection, site=site), self._price))
            contract_mwh += yearly(mw * contract_share(site, self._price))
        return Worth(margin, contract_mwh)

    @property
    def _is_paid_above_limit(self) -> bool:
        return bool(self.connection.terms.firm_share) and Cause.VOLUNTARY in self.connection.terms.compensated_causes

    @cached_property
    def _on_output(self) -> tuple[Floats, Floats]:
        """By hour: the margin on what it offers, and the MW on which a strike is paid."""
        offered = self._shifted.offered_mw
        on_contract = self._paid_share * contract_share(self.connection.site, self._price)
        return offered * self.worth_per_mwh, offered * on_contract

    @cached_property
    def worth(self) -> Worth:
        """The same as `earnings.worth`, with fewer trials."""
        if self._is_paid_above_limit:
            return self.earnings.worth
        one = self._shifted
        fixed = one.support.payment_per_mw_year * one.capacity_mw - one.charge_per_year
        lost_in_store = storage_loss_mwh(one) * one.site.variable_cost_per_mwh
        return Worth(*map(yearly, self._on_output)) + Worth(fixed - lost_in_store) + self.displaced

    @cached_property
    def swings(self) -> Floats:
        """For each weather year of the record, how far the two parts of its worth are above their means."""
        parts = np.array_split(np.array(self._on_output), weather_years(self.scenario.hours), axis=1)
        by_year = np.array([[yearly(row) for row in part] for part in parts])
        return np.asarray(by_year - by_year.mean(axis=0))

    @cached_property
    def earnings(self) -> Earnings:
        return earnings(self._shifted, self._lost_mw, self._price).plus(self.displaced)
