"""A study of one fleet, as its words and charts read it."""

from dataclasses import dataclass

import pandas as pd

from abm import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class View:
    """The tables of one fleet's curtailment. docs/curtailment.md describes their columns."""

    scenario: Scenario
    sites: pd.DataFrame
    """Each site's figures, indexed by site."""
    spillovers: pd.DataFrame
    """A row for the site that gains a MW, and a column for the site on which the curtailment falls."""
    export_limits: pd.DataFrame
    growth: pd.DataFrame
    duration: pd.DataFrame
    warnings: tuple[str, ...]
