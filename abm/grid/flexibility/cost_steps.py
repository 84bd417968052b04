"""What more demand would cost at one zone, and what more supply would save there, as steps for each hour."""

from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Floats
from abm.grid.dispatch.finished import Dispatch
from abm.grid.kernels import acceptance as kernels
from abm.grid.system import Offers


@dataclass(frozen=True, eq=False)
class Steps:
    """By hour and step, in the order in which the steps would be taken."""

    mw: Floats
    per_mwh: Floats
    """It has a single row if it never changes."""


def cost_of_demand(dispatch: Dispatch, unused: Offers, zone: int, most_mw: Floats) -> Steps:
    """The unused offers that can reach the zone, cheapest first."""
    return _steps(dispatch, unused, zone, most_mw, inwards=True)


def saving_from_supply(dispatch: Dispatch, accepted: Offers, zone: int, most_mw: Floats) -> Steps:
    """The accepted offers that supply at the zone could replace, dearest first."""
    return _steps(dispatch, accepted, zone, most_mw, inwards=False)


def _steps(dispatch: Dispatch, offers: Offers, zone: int, most_mw: Floats, inwards: bool) -> Steps:
    network, cost = dispatch.system.network, offers.cost_per_mwh.T
    order = np.ascontiguousarray(np.argsort(cost if inwards else -cost, axis=1, kind="stable"))
    nodes, offered = network.node_of[offers.zone], np.ascontiguousarray(offers.mw)
    mw = kernels.reach(
        dispatch.room, *network.adjacency, network.node_of[zone], nodes, offered, order, most_mw, inwards
    )
    return Steps(mw, np.ascontiguousarray(np.take_along_axis(cost, order, axis=1)))
