"""Splits lost output by cause, by comparing the real grid with two counterfactual ones.

The *unlimited* grid has no limit on the links within a price area. What it saves was lost to the network. The
*VRE-first* grid also lets no outside market go ahead of wind and solar. What that saves was lost to price, and what is
lost even there is lost to the system.
"""

from dataclasses import replace

import numpy as np

from abm.common.arrays import Floats
from abm.grid.curtailment.entrant import RankedGrid
from abm.grid.dispatch.options import DispatchOptions
from abm.grid.fleet import Connection, Fleet
from abm.grid.system import System
from regimes import Cause


def split_losses(connection: Connection, real: Floats, unlimited: Floats, vre_first: Floats) -> dict[Cause, Floats]:
    """Returns the MW lost in each hour by cause, from the connection's accepted share on each of the three grids."""
    offered_mw = connection.offered_mw
    lost = 1 - real
    to_price = np.clip(vre_first - unlimited, 0, lost)
    to_system = np.minimum(lost - to_price, 1 - np.maximum(vre_first, unlimited))
    return {
        Cause.VOLUNTARY: connection.available_mw - offered_mw,
        Cause.PRICE: offered_mw * to_price,
        Cause.SYSTEM: offered_mw * to_system,
        Cause.NETWORK: offered_mw * (lost - to_price - to_system),
    }


class Grids:
    """The three grids on which an entrant is tried. Each is cached until the MW added to its links change."""

    def __init__(self, system: System, fleet: Fleet, most_vre_mw: float) -> None:
        self._base, self._fleet, self._options = system, fleet, DispatchOptions(most_vre_mw)
        self._added_mw = np.zeros(len(system.network.ends))
        self._real = RankedGrid(system, fleet, self._options)
        self._make_counterfactuals(self._added_mw)

    def real(self, added_mw: Floats) -> RankedGrid:
        """Returns the real grid, with these MW added to its links."""
        if not np.array_equal(added_mw, self._added_mw):
            self._real = RankedGrid(self._base.expanded(added_mw), self._fleet, self._options)
            self._added_mw = added_mw
        return self._real

    def counterfactuals(self, added_mw: Floats) -> tuple[RankedGrid, RankedGrid]:
        """Returns the unlimited and the VRE-first grid. Of `added_mw`, only that between price areas affects them."""
        is_border = self._base.network.is_border
        if is_border.any():
            on_borders_mw = np.where(is_border, added_mw, 0.0)
            if not np.array_equal(on_borders_mw, self._on_borders_mw):
                self._make_counterfactuals(on_borders_mw)
        return self._unlimited, self._vre_first

    def _make_counterfactuals(self, on_borders_mw: Floats) -> None:
        self._on_borders_mw = on_borders_mw
        system = self._base.unlimited(on_borders_mw)
        self._unlimited = self._vre_first = RankedGrid(system, self._fleet, self._options)
        if system.has_cheap_markets:
            self._vre_first = RankedGrid(system, self._fleet, replace(self._options, cheap_markets_first=False))
