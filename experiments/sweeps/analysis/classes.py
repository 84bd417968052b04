"""Sorts a sweep's regimes into classes, within which they may be ranked."""

from collections import Counter
from dataclasses import dataclass, replace

import pandas as pd

from abm.common.arrays import Flags
from abm.common.outcomes import Reinforcement


@dataclass(frozen=True)
class RegimeClass:
    """Some regimes that had the same option for the grid as each other, at every point."""

    regimes: tuple[str, ...]
    options: tuple[Reinforcement, ...]
    """The options that they had where a link could expand. There are several if the sweep varies the option."""
    shares_options: bool = False
    """Whether another class had the same options, but at other points."""

    @property
    def label(self) -> str:
        """The name of the class in the tables' column `reinforcement`, such as "none or cost_benefit"."""
        options = " or ".join(self.options)
        return f"{options} ({', '.join(self.regimes)})" if self.shares_options else options


def classes_of(options: pd.DataFrame, can_expand: Flags) -> list[RegimeClass]:
    """Sorts regimes into classes. Those with one option throughout come first, in the order of `Reinforcement`.

    `options` has a column for each regime, and a row for each point and replication. It is blank where a run failed.
    `can_expand` says for each row whether any link has an expansion.
    """
    groups: list[list[str]] = []
    for regime in options.columns:
        for group in groups:
            if all(_never_differ(options[regime], options[member]) for member in group):
                group.append(regime)
                break
        else:
            groups.append([regime])

    classes = [RegimeClass(tuple(group), _options_among(options.loc[can_expand, group])) for group in groups]
    class_count = Counter(one.options for one in classes)
    classes = [replace(one, shares_options=class_count[one.options] > 1) for one in classes]
    return sorted(classes, key=lambda one: (len(one.options), list(Reinforcement).index(one.options[0])))


def _never_differ(first: "pd.Series[str]", second: "pd.Series[str]") -> bool:
    """Whether two regimes had the same option wherever both ran. Nothing is ranked at a point where either failed."""
    both_ran = first.notna() & second.notna()
    return bool((first[both_ran] == second[both_ran]).all())


def _options_among(runs: pd.DataFrame) -> tuple[Reinforcement, ...]:
    """The options that some runs had. With no runs at which a link could expand, the only option is none."""
    found = tuple(option for option in Reinforcement if runs.isin([option.value]).any(axis=None))
    return found or (Reinforcement.NONE,)
