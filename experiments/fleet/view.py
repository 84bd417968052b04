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
    """A new project's best export limit, with a row for each site and each step of its charge under tnuos."""
    growth: pd.DataFrame
    """The figures of `sites`, with a row for each capacity of each site as it alone grows."""
    duration: pd.DataFrame
    """The fleet's duration curves of potential, delivered and curtailed MW."""
    warnings: tuple[str, ...]
