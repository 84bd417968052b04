"""Forwards an old import path. Delete this file once nothing imports it."""

from abm.grid.dispatch.flows_and_prices import Dispatch

__all__ = ["Dispatch"]
