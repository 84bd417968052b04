"""The simulated world: scenarios and their hourly series, the grid, the market and the developers.

- `model.py` runs it year by year, and is the place to start reading.
- `rulebook.py` joins a regime to the scenario's policy keys.
- `developers/` appraises and signs projects, and `network_planner.py` orders links for them.
- `grid/` dispatches them and expands the links, and `market/` works out prices, payments and welfare.
- `results/` records the run, and gives its tables.
- `scenario/` loads and checks a scenario, and `series/` reads or generates its hourly data.
- `solver/` finds the capacities at which the last MW breaks even, for the network planner and the benchmarks.
- `common/` holds the small things that all of these share.
"""

from abm.common.errors import InputError
from abm.model import EntryModel
from abm.scenario.load import load_scenario
from abm.scenario.scenario import Scenario

__all__ = ["EntryModel", "InputError", "Scenario", "load_scenario"]
