"""Finds what more capacity changes for the rest of the fleet, from which marginal curtailment follows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Floats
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
    system = operation.response.system
    # An accepted share rounds down to 1 if the site is not curtailed, and to 0 if it is.
    uncurtailed = {site: np.floor(share) for site, share in shares.items()}
    if not system.grid_store_schedules:
        return uncurtailed
    # With curtailed output costing 1 a MWh, the cost of a MWh from a store is the curtailed MWh that it takes.
    curtailed_cost = np.full(system.demand_mw.shape, np.inf)
    for site, share in shares.items():
        curtailed_cost[site.zone, share < 1] = 1
    displaced = np.nan_to_num(operation.dispatch.cost_through_stores(curtailed_cost, least_cost=1.0), posinf=0)
    return {site: share * (1 - displaced[site.zone]) for site, share in uncurtailed.items()}
