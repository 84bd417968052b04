"""A sweep's tables, as its words and charts read them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import pandas as pd

from experiments.output.colours import regime_colours
from experiments.output.wording import money_unit, number
from experiments.sweeps.analysis.classes import RegimeClass
from experiments.sweeps.analysis.design import Design
from experiments.sweeps.analysis.measures import Measures
from experiments.sweeps.analysis.responses import responses_table
from experiments.sweeps.analysis.sobol import sobol_table
from experiments.sweeps.analysis.winners import regret_table, winners_table
from experiments.sweeps.plan import SweepPlan


class DisplayUnit(NamedTuple):
    """The unit in which a measure is shown, such as millions of pounds a year."""

    divisor: float
    name: str
    decimals: int


@dataclass(frozen=True, eq=False)
class View:
    """The table of all runs, the four tables that analyse it, and how their numbers are shown."""

    plan: SweepPlan
    results: pd.DataFrame

    @cached_property
    def measures(self) -> Measures:
        return Measures(self.plan, self.results)

    @cached_property
    def design(self) -> Design:
        return Design(self.plan)

    @cached_property
    def responses(self) -> pd.DataFrame:
        return responses_table(self.measures, self.design)

    @cached_property
    def winners(self) -> pd.DataFrame:
        return winners_table(self.measures, self.design)

    @cached_property
    def regret(self) -> pd.DataFrame:
        return regret_table(self.measures)

    @cached_property
    def sobol(self) -> pd.DataFrame:
        return sobol_table(self.measures, self.design)

    @property
    def rankings(self) -> list[tuple[str, RegimeClass]]:
        """Each measure and class for which the report ranks regimes."""
        return [
            (measure, regime_class)
            for measure, regime_class in product(self.measures.in_report, self.measures.ranked_classes)
            if len(rows_for(self.regret, measure, regime_class))
        ]

    @cached_property
    def colours(self) -> dict[str, str]:
        """The colour of each regime."""
        return regime_colours(self.plan.regimes)

    @cached_property
    def units(self) -> dict[str, DisplayUnit]:
        """The unit of each measure."""
        scenario = self.plan.first_scenario
        divisor, name = money_unit(scenario, self.results["welfare_gain"].abs().max())
        money = DisplayUnit(divisor, name, decimals=1)
        return {
            "welfare_gain": money,
            "system_cost": money,
            "consumer_price": DisplayUnit(1.0, f"{scenario.currency}/MWh", decimals=2),
            "new_mw": DisplayUnit(1.0, "MW", decimals=0),
        }

    def as_text(self, measure: str, value: float) -> str:
        """Writes a value as a number in its measure's unit, without the unit's name."""
        unit = self.units[measure]
        return number(value / unit.divisor, unit.decimals)

    def as_shown(self, measure: str, value: float) -> float:
        """The number that a reader sees for a value, after rounding."""
        return float(self.as_text(measure, value).replace(",", ""))

    def as_signed_text(self, measure: str, value: float) -> str:
        """Writes a difference as `as_text` does, with a plus sign if it shows as more than zero."""
        text = self.as_text(measure, value)
        return f"+{text}" if self.as_shown(measure, value) > 0 else text


def rows_for(table: pd.DataFrame, measure: str, regime_class: RegimeClass | None = None) -> pd.DataFrame:
    """The rows of one of the four tables that are about a measure, and about one class if that is given."""
    rows = table[table["figure"] == measure]
    return rows if regime_class is None else rows[rows["reinforcement"] == regime_class.label]
