"""Stores of energy, and what each does through the record."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from abm.common.arrays import TINY_MW, Floats
from abm.grid.kernels import storage as store_kernels
from abm.scenario.scenario import Site


@dataclass(frozen=True, eq=False)
class Store:
    """Losses are taken on charging, so `energy_mwh` is what a full store can release."""

    zone: int
    most_charge_mw: Floats
    most_release_mw: Floats
    energy_mwh: float
    efficiency: float
    spill_mw: Floats
    """Output above its owners' export limits, which it can take without the grid."""
    owners_mw: Mapping[Site, float] = field(default_factory=dict)
    """By site, the new projects behind whose connections it stands. It is empty on the grid."""
    place_size: tuple[float, ...] = ()
    """Of two equal stores on the grid, the one in the larger place is scheduled first."""

    @property
    def least_cost_per_mwh(self) -> float:
        """Behind a connection it charges only on its owners' output."""
        return max((site.variable_cost_per_mwh for site in self.owners_mw), default=-np.inf)


@dataclass(frozen=True, eq=False)
class Cycle:
    store: Store
    net_mw: Floats
    """Positive while it releases, and negative while it charges: one number, so never both."""

    @property
    def charge_mw(self) -> Floats:
        return np.maximum(-self.net_mw, 0)

    @property
    def release_mw(self) -> Floats:
        return np.maximum(self.net_mw, 0)

    @property
    def level_mwh(self) -> Floats:
        """At the end of each hour."""
        return np.cumsum(self.store.efficiency * self.charge_mw - self.release_mw)

    def offer(self, cost: Floats, least_cost: float) -> Floats:
        """What it would cost this store to supply one more MW in each hour, given the cost of other supply there.

        The energy comes from charging more, or releasing less, in any hour between which and this one the store is
        neither full (if that hour is earlier) nor empty (if it is later).
        """
        store, charge, release = self.store, self.charge_mw, self.release_mw
        to_charge = np.where(charge < store.spill_mw - TINY_MW, least_cost, np.maximum(cost, least_cost))
        to_charge = np.where(charge < store.most_charge_mw - TINY_MW, to_charge / store.efficiency, np.inf)
        level, slack = self.level_mwh, 100 * TINY_MW
        energy = store_kernels.spread_in_time(
            np.where(release > TINY_MW, cost, to_charge), level < store.energy_mwh - slack, level > slack
        )
        can_release = (charge <= TINY_MW) & (release < store.most_release_mw - TINY_MW)
        by_release = np.where(can_release, np.maximum(energy, max(least_cost, 0)), np.inf)
        return np.where(charge > store.spill_mw + TINY_MW, store.efficiency * energy, by_release)
