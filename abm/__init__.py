"""The simulated world: scenarios, the grid, the market and the developers."""

from abm.common.errors import InputError
from abm.model import EntryModel
from abm.scenario.load import load_scenario
from abm.scenario.scenario import Scenario

__all__ = ["EntryModel", "InputError", "Scenario", "load_scenario"]
