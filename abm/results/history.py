"""What became of each project: what it expected, and what it earned in each year that it operated."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

from abm.developers.project import Decision, Project
from abm.developers.register import Register
from abm.market.earnings import Earnings
from regimes.support import ContractForDifference

_ROUNDING = 1e-6
"""A loss smaller than this share of a project's cost is none."""


class Status(StrEnum):
    PIPELINE = "pipeline"
    OPERATING = "operating"
    RETIRED = "retired"
    ABANDONED = "abandoned"


@dataclass(eq=False)
class Story:
    decision: Decision
    status: Status = Status.PIPELINE
    last: Earnings | None = None
    """In the latest year that it operated."""
    profits: list[float] = field(default_factory=list)
    """A year each, at its developer's cost of capital."""

    @property
    def project(self) -> Project:
        return self.decision.project

    @property
    def mw(self) -> float:
        return self.project.connection.capacity_mw

    @property
    def mean_profit(self) -> float:
        return sum(self.profits) / len(self.profits) if self.profits else math.nan

    def is_loss(self, profit: float) -> bool:
        return profit < -_ROUNDING * self.project.cost_per_year


class History:
    def __init__(self) -> None:
        self.decisions: list[Decision] = []
        self.stories: dict[int, Story] = {}
        """By position in the queue."""

    def add(self, *decisions: Decision) -> None:
        self.decisions += decisions
        self.stories |= {one.project.position: Story(one) for one in decisions if one.signed}

    def close_year(self, register: Register) -> None:
        for project in register.ended:
            is_abandoned = math.isfinite(project.abandon_year)
            self.stories[project.position].status = Status.ABANDONED if is_abandoned else Status.RETIRED
        for project in register.operating:
            if story := self.stories.get(project.position):
                story.status, story.last = Status.OPERATING, register.earnings(project)
                story.profits.append(story.last.margin - project.cost_per_year)

    def figures(self, year: int) -> dict[str, float]:
        """For the summary."""
        stories = self.stories.values()
        stranded = [one for one in stories if one.status is Status.OPERATING and one.is_loss(one.profits[-1])]
        waiting = [one for one in stories if one.status is Status.OPERATING and one.project.firm_year > year]
        others = Status.PIPELINE, Status.RETIRED, Status.ABANDONED
        return {
            **self._strike(),
            "stranded_mw": float(sum(one.mw for one in stranded)),
            **{f"{status}_mw": float(sum(one.mw for one in stories if one.status is status)) for status in others},
            "non_firm_mw": float(sum(one.mw for one in waiting if one.project.connection.terms.non_firm_years)),
        }

    def _strike(self) -> dict[str, float]:
        """Where some winners of auctions are not operating, the year's settlement does not show what was awarded."""
        awards = [
            (contract.strike_per_mwh, one.decision.expected.contract_mwh, one.status)
            for one in self.stories.values()
            if isinstance(contract := one.project.connection.support, ContractForDifference) and contract.auctioned
        ]
        total_mwh = sum(mwh for _, mwh, _ in awards)
        if not total_mwh or all(status is Status.OPERATING for *_, status in awards):
            return {}
        return {"strike_price": sum(strike * mwh for strike, mwh, _ in awards) / total_mwh}
