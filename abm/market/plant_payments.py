"""What plants other than wind and solar, and the grid's stores, are paid in a year.

Each function takes two dispatches: `dispatch` is what really happened, and `schedule` is what the market asked for.
They differ only under a national price, whose market ignores the links. `price` is the price paid, by zone and hour.
"""

from typing import NamedTuple

import numpy as np

from abm.common.arrays import Floats, yearly
from abm.grid.dispatch.flows_and_prices import Dispatch


class PlantPayments(NamedTuple):
    """The yearly totals for all plants, in money."""

    redispatch_and_uplift: float
    """What they get beyond the price of their output."""
    fixed_plant_profit: float
    """The margin of the plants whose capacity the scenario fixes. Their fixed costs are sunk."""
    adaptive_plant_margin: float


class StorePayments(NamedTuple):
    """The yearly totals for all the grid's stores, in money."""

    redispatch_and_uplift: float
    """What they get beyond the price of the energy that they take and release."""
    margin: float


def pay_plants(dispatch: Dispatch, schedule: Dispatch, price: Floats) -> PlantPayments:
    """Pays each plant its margin on what the market scheduled, and its cost on what it really produced.

    An adaptive plant has no schedule of its own, as the market without links would have sized it otherwise.
    """
    plants, adaptive = dispatch.system.plants, dispatch.system.adaptive
    margin_per_mwh = price[plants.zone] - plants.cost_per_mwh
    hourly_margin = np.maximum(margin_per_mwh, 0) * schedule.plant_mw
    hourly_margin[adaptive] = np.maximum(margin_per_mwh[adaptive], 0) * dispatch.plant_mw[adaptive]
    margin, adaptive_margin = yearly(hourly_margin), yearly(hourly_margin[adaptive])
    return PlantPayments(
        redispatch_and_uplift=margin - yearly(margin_per_mwh * dispatch.plant_mw),
        fixed_plant_profit=margin - adaptive_margin,
        adaptive_plant_margin=adaptive_margin,
    )


def pay_stores(dispatch: Dispatch, schedule: Dispatch, price: Floats) -> StorePayments:
    """Pays each store what the market's schedule earns it. Like a plant, it is never left with a loss on running."""
    margin = sum(max(net_sales, 0.0) for net_sales in _net_sales_by_store(schedule, price))
    return StorePayments(redispatch_and_uplift=margin - sum(_net_sales_by_store(dispatch, price)), margin=margin)


def _net_sales_by_store(dispatch: Dispatch, price: Floats) -> list[float]:
    """The yearly value of what each of the grid's stores releases, less that of what it takes."""
    return [yearly(price[cycle.store.zone] * cycle.net_mw) for cycle in dispatch.system.grid_store_schedules]
