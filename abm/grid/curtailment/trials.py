"""Forwards an old import path. Delete this file once nothing imports it."""

from abm.grid.curtailment.causes import Grids, split_losses
from abm.grid.curtailment.entrant import Trial

__all__ = ["Grids", "Trial", "split_losses"]
