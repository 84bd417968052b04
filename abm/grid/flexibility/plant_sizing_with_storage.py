"""Sizes the adaptive plants beside storage, where hours are tied together and a screening curve no longer holds.

System cost is convex in the plants' capacities, and prices give its slope. Kelley's cutting-plane method keeps a model
made of the tangents found so far, and tries that model's lowest point next. The model's duals are the weights under
which the trials' prices let each plant just cover its fixed cost.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from abm.common.arrays import TINY_MW, Floats, yearly
from abm.grid.dispatch.flows_and_prices import Dispatch
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.fleet import Connection
from abm.grid.flexibility.one_rank import Response, dispatch_as_one_rank
from abm.grid.flexibility.plant_sizing import Sizing
from abm.grid.flexibility.store_schedule import schedule_stores
from abm.grid.stores import Store
from abm.grid.system import System

_CLOSE_ENOUGH = 0.002
"""The search stops when it could save no more than this, in units of `cost_unit`."""
_MOST_TRIALS = 30


def resize_with_storage(
    system: System, sizing: Sizing, stores: Sequence[Store], fleet: Sequence[Connection], options: DispatchOptions
) -> Response:
    """Returns the cheapest response found, starting from `sizing`, which is the answer without storage."""
    rows, plants = sizing.rows, len(sizing.rows)
    fixed = system.fixed_cost_per_mw_year[rows]
    storage_mw = sum(float(store.most_charge_mw.max()) for store in stores) + TINY_MW
    cost_unit = storage_mw * fixed.min()

    # The unknowns are the changes in cumulative capacity, as shares of the storage; and last, the model's cost.
    objective = np.r_[np.zeros(plants), 1.0]
    lowest_mw = np.r_[np.zeros(plants - 1), sizing.least_mw]
    bounds = [(max(-1.0, lowest), 1.0) for lowest in (lowest_mw - sizing.cumulative_mw) / storage_mw]
    # The first constraints keep each plant's own capacity from going negative. Each trial then adds a tangent.
    constraints = list((np.eye(plants + 1) - np.eye(plants + 1, k=1))[: plants - 1])
    limits = list(np.diff(sizing.cumulative_mw) / storage_mw)

    change = np.zeros(plants)
    responses, costs, prices = [], [], []
    for _ in range(_MOST_TRIALS):
        cumulative_mw = np.maximum.accumulate(np.maximum(sizing.cumulative_mw + storage_mw * change, 0))
        sized = Sizing(rows, cumulative_mw, sizing.least_mw).applied_to(system)
        response = schedule_stores(sized, stores, fleet, options)
        dispatch, running_cost = _dispatch_and_running_cost(response, fleet, options)
        responses.append(response)
        prices.append(dispatch.price)
        costs.append((running_cost + fixed @ np.diff(cumulative_mw, prepend=0)) / cost_unit)
        slope = -np.diff(fixed - _worth_per_mw_year(dispatch)[rows], append=0) * storage_mw / cost_unit
        constraints.append(np.r_[slope, -1])
        limits.append(slope @ change - (costs[-1] - costs[0]))
        model = linprog(objective, np.array(constraints), limits, bounds=[*bounds, (None, None)])
        assert model.x is not None, model.message
        change, lowest_cost = model.x[:-1], model.x[-1]
        if min(costs) - costs[0] - lowest_cost <= _CLOSE_ENOUGH:
            break

    best, weights = int(np.argmin(costs)), -model.ineqlin.marginals[plants - 1 :]
    shift = sum(weight * (price - prices[best]) for weight, price in zip(weights, prices, strict=True) if weight)
    return replace(responses[best], system=replace(responses[best].system, price_shift=np.asarray(shift)))


def _dispatch_and_running_cost(
    response: Response, fleet: Sequence[Connection], options: DispatchOptions
) -> tuple[Dispatch, float]:
    """Returns the dispatch, and its yearly running cost less a constant: that of all that the fleet offers."""
    dispatch, lost = dispatch_as_one_rank(response, fleet, options)
    if not options.ranked:
        lost = dispatch.unused_unranked
    return dispatch, dispatch.running_cost - yearly(lost.mw * lost.cost_per_mwh)


def _worth_per_mw_year(dispatch: Dispatch) -> Floats:
    """Returns what one more MW of each plant would save, against the price or a dearer plant that meets the floor."""
    system = dispatch.system
    cost = np.broadcast_to(system.plants.cost_per_mwh, dispatch.forced_mw.shape)
    held_on = np.where(dispatch.forced_mw > 0, cost, -np.inf)[system.flexible].max(axis=0)
    replaced = np.maximum(dispatch.price[system.hub], held_on if system.adaptive_meet_floor else -np.inf)
    return np.array([yearly(np.maximum(replaced - one, 0)) for one in cost])
