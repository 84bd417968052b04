"""Finds what more demand would cost at one zone, and what more supply would save there, as steps for each hour."""

from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Floats
from abm.grid.dispatch.flows_and_prices import Dispatch
from abm.grid.kernels.acceptance import deliverable_mw
from abm.grid.offers import Offers


@dataclass(frozen=True, eq=False)
class Steps:
    """A stepped curve for each hour. The rows are its steps, in the order in which they would be taken."""

    mw: Floats
    per_mwh: Floats
    """The cost or saving of each step. It has a single column if it never changes."""


def cost_of_demand(dispatch: Dispatch, unused: Offers, zone: int, most_mw: Floats) -> Steps:
    """Returns the unused offers that can reach the zone, cheapest first, up to `most_mw` in each hour."""
    return _steps(dispatch, unused, zone, most_mw, inwards=True)


def saving_from_supply(dispatch: Dispatch, accepted: Offers, zone: int, most_mw: Floats) -> Steps:
    """Returns the accepted offers that supply at the zone could replace, dearest first, up to `most_mw` an hour."""
    return _steps(dispatch, accepted, zone, most_mw, inwards=False)


def _steps(dispatch: Dispatch, offers: Offers, zone: int, most_mw: Floats, inwards: bool) -> Steps:
    network, cost = dispatch.system.network, offers.cost_per_mwh
    order = np.ascontiguousarray(np.argsort(cost if inwards else -cost, axis=0, kind="stable"))
    nodes, offered = network.node_of[offers.zone], np.ascontiguousarray(offers.mw)
    mw = deliverable_mw(
        dispatch.headroom, network.graph, network.node_of[zone], nodes, offered, order, most_mw, inwards
    )
    return Steps(mw, np.ascontiguousarray(np.take_along_axis(cost, order, axis=0)))
