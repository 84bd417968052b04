"""Forwards an old import path. Delete this file once nothing imports it."""

from abm.grid.curtailment.marginal import Change, extra_share
from abm.grid.curtailment.whole_fleet import Operation

__all__ = ["Change", "Operation", "extra_share"]
