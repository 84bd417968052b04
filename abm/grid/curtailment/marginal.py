"""Finds what more capacity changes for the rest of the fleet, from which marginal curtailment follows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Flags, Floats
from abm.grid.curtailment.whole_fleet import Operation
from abm.scenario.scenario import Site


@dataclass(frozen=True, eq=False)
class Change:
    """The change in what some ranks deliver in each hour, and in what their own stores lose in a year, by site."""

    delivered_mw: Mapping[Site, Floats]
    store_loss_mwh: Mapping[Site, float]

    @classmethod
    def between(cls, before: Operation, after: Operation, ranks: int, scale: float = 1.0) -> "Change":
        """Returns the change for the first so many ranks, multiplied by `scale`."""
        mw_before, loss_before = before.delivered_mw(ranks), before.store_loss_mwh(ranks)
        return cls(
            {site: scale * (mw - mw_before[site]) for site, mw in after.delivered_mw(ranks).items()},
            {site: scale * (mwh - loss_before.get(site, 0.0)) for site, mwh in after.store_loss_mwh(ranks).items()},
        )


def extra_share(operation: Operation, shares: Mapping[Site, Floats]) -> dict[Site, Floats]:
    """Returns the share of one more MW from each site that adds to what the whole fleet delivers, by hour.

    `shares` are the sites' accepted shares. Once a site is curtailed at all, one more MW adds nothing. Nor does it
    where it only takes the place, in a grid store, of output that is then lost in another hour.
    """
    # An accepted share rounds down to 1 if the site is not curtailed, and to 0 if it is.
    uncurtailed = {site: np.floor(share) for site, share in shares.items()}
    if not operation.response.system.grid_store_schedules:
        return uncurtailed
    displaced = _displaced_share(operation, _is_curtailed(operation, shares))
    return {site: share * (1 - displaced[site.zone]) for site, share in uncurtailed.items()}


def extra_share_by_zone(operation: Operation, shares: Mapping[Site, Floats]) -> Floats:
    """Returns the same for one more MW in each zone. It is too high where a zone has no output to show curtailment."""
    is_curtailed = _is_curtailed(operation, shares)
    return np.where(is_curtailed, 0.0, 1 - _displaced_share(operation, is_curtailed))


def _is_curtailed(operation: Operation, shares: Mapping[Site, Floats]) -> Flags:
    """Returns whether any site loses output, by zone and hour."""
    is_curtailed = np.zeros(operation.response.system.demand_mw.shape, dtype=bool)
    for site, share in shares.items():
        is_curtailed[site.zone] |= share < 1
    return is_curtailed


def _displaced_share(operation: Operation, is_curtailed: Flags) -> Floats:
    """Returns the MWh that one more MWh would push out of the grid's stores, to be lost, by zone and hour."""
    # With curtailed output costing 1 a MWh, the cost of a MWh from a store is the curtailed MWh that it takes.
    cost = operation.dispatch.cost_through_stores(np.where(is_curtailed, 1.0, np.inf), least_cost=1.0)
    return np.asarray(np.nan_to_num(cost, posinf=0))
