"""The developer agent, and the record of its decisions."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import mesa

from abm.developers.appraisal import Appraisal
from abm.developers.queue import ConnectionQueue
from abm.grid.fleet import Connection
from abm.market.earnings import Earnings


@dataclass(frozen=True)
class Decision:
    """The best project that a developer could find, and whether it signed."""

    year: int
    developer: int
    signed: bool
    connection: Connection
    expected: Earnings
    bid_per_mwh: float = math.nan
    firm_year: int = 0

    @property
    def expected_profit_per_year(self) -> float:
        return self.expected.margin - self.connection.fixed_cost_per_year


def best_of(options: Sequence[Appraisal], merit: Callable[[Appraisal], float], chance: random.Random) -> Appraisal:
    highest = max(map(merit, options))
    tied = [option for option in options if math.isclose(merit(option), highest, rel_tol=1e-9)]
    # Chance breaks a tie, so that the order of a file decides nothing.
    return chance.choice(sorted(tied, key=lambda one: one.connection.site.name)) if tied[1:] else tied[0]


class Developer(mesa.Agent):  # type: ignore[misc]
    """Signs the project with the highest profit per unit of yearly cost, among those that do not lose money."""

    def __init__(self, model: mesa.Model, projects_per_year: int) -> None:
        super().__init__(model)
        self.projects_per_year = projects_per_year

    def act(self, queue: ConnectionQueue, year: int, record: list[Decision]) -> None:
        for _ in range(self.projects_per_year):
            options = queue.appraisals()
            if not options:
                return
            best = best_of(options, lambda one: one.profit_per_cost, self.random)
            signed = best.profit_per_year >= 0
            firm_year = year + best.years_to_wait
            record.append(Decision(year, self.unique_id, signed, best.connection, best.expected, firm_year=firm_year))
            if not signed:
                return
            queue.sign(best)
