"""Sizes the adaptive plants beside storage, where hours are tied together and a screening curve no longer holds.

System cost is convex in the plants' capacities, and prices give its slope. Kelley's cutting-plane method keeps a model
made of the tangents found so far, and tries that model's lowest point next. The model's duals are the weights under
which the trials' prices let each plant just cover its fixed cost.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from scipy.optimize import linprog

from abm.common.arrays import Floats, yearly
from abm.grid.dispatch.finished import Dispatch
from abm.grid.flexibility.screening import Sizing
from abm.grid.system import System

Outcome = TypeVar("Outcome")

_CLOSE_ENOUGH = 0.002
"""The cost that may be left unsaved, as a share of that of as much of the cheapest plant as there is storage."""
_MOST_TRIALS = 30


def resize(
    system: System, sizing: Sizing, storage_mw: float, operate: Callable[[System], tuple[Outcome, Dispatch, float]]
) -> tuple[Outcome, Floats]:
    """The best outcome found, and what to add to its prices, by zone and hour.

    `sizing` is the answer without storage. `operate` schedules the stores, and gives the running cost, less a constant.
    """
    rows, plants = sizing.rows, len(sizing.rows)
    fixed = system.fixed_cost_per_mw_year[rows]
    unit = storage_mw * fixed.min()
    # The unknowns are the changes in cumulative capacity, as shares of the storage; and last, the model's cost.
    lowest_mw = np.r_[np.zeros(plants - 1), sizing.least_mw]
    bounds = [(max(-1.0, room), 1.0) for room in (lowest_mw - sizing.cumulative_mw) / storage_mw]
    faces = list((np.eye(plants + 1) - np.eye(plants + 1, k=1))[: plants - 1])
    limits = list(np.diff(sizing.cumulative_mw) / storage_mw)
    change, outcomes, costs, prices = np.zeros(plants), [], [], []
    for _ in range(_MOST_TRIALS):
        cumulative_mw = np.maximum.accumulate(np.maximum(sizing.cumulative_mw + storage_mw * change, 0))
        outcome, dispatch, running_cost = operate(Sizing(rows, cumulative_mw, sizing.least_mw).applied_to(system))
        outcomes.append(outcome)
        prices.append(dispatch.price)
        costs.append((running_cost + fixed @ np.diff(cumulative_mw, prepend=0)) / unit)
        slope = -np.diff(fixed - _worth_per_mw_year(dispatch)[rows], append=0) * storage_mw / unit
        faces.append(np.r_[slope, -1])
        limits.append(slope @ change - (costs[-1] - costs[0]))
        model = linprog(np.eye(plants + 1)[-1], np.array(faces), limits, bounds=[*bounds, (None, None)])
        assert model.x is not None, model.message
        change = model.x[:-1]
        if min(costs) - costs[0] - model.x[-1] <= _CLOSE_ENOUGH:
            break
    best, weights = int(np.argmin(costs)), -model.ineqlin.marginals[plants - 1 :]
    shift = sum(weight * (price - prices[best]) for weight, price in zip(weights, prices, strict=True) if weight)
    return outcomes[best], np.asarray(shift)


def _worth_per_mw_year(dispatch: Dispatch) -> Floats:
    """By plant: what one more MW would save, in place of the price or of a dearer plant that the floor holds on."""
    system = dispatch.system
    cost = np.broadcast_to(system.plants.cost_per_mwh, dispatch.forced_mw.shape)
    held_on = np.where(dispatch.forced_mw > 0, cost, -np.inf)[system.flexible].max(axis=0)
    replaced = np.maximum(dispatch.price[system.hub], held_on if system.adaptive_meet_floor else -np.inf)
    return np.array([yearly(np.maximum(replaced - one, 0)) for one in cost])
