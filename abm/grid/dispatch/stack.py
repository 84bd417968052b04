"""Forwards an old import path. Delete this file once nothing imports it."""

from abm.grid.dispatch.merit_order import Stack

__all__ = ["Stack"]
