"""An explanation as its words and charts read it."""

from dataclasses import dataclass

import pandas as pd

from abm import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class View:
    """The table of an explanation, with what was run."""

    scenario: Scenario
    regime: str
    seeds: tuple[int, ...]
    table: pd.DataFrame
    """A row for the planner, for each part of the gap, and for the developers (`agents`), indexed by part."""
    method: str
    warnings: tuple[str, ...]
