"""A signed project, and the record of a decision."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from abm.common.arrays import Floats
from abm.grid.fleet import Connection
from abm.market.earnings import Earnings, Worth

_BEHIND_ALL = 10**12
"""Added to the queue position of a project that waits for a link, to give its rank."""

Stretches = tuple[tuple[float, float], ...]
"""Parts of a site's cost curve, each from one MW to another."""


@dataclass(frozen=True, eq=False)
class Project:
    """A signed project, or a site's existing plant, whose position and years are 0."""

    connection: Connection
    position: int = 0
    year: int = 0
    booked_mw: Floats | float = 0.0
    """By link: the export limit for which the link grows."""
    claimed_mw: Floats | float = 0.0
    """By link: the export limit that needs room on it, whether it grows or not."""
    aside_mw: Floats | float = 0.0
    """By link: a claim from before a reform, which now uses up spare room as existing plant does."""
    firm_year: int = 0
    """The first year on its own terms, after any wait for a link."""
    start_year: int = 0
    end_year: float = math.inf
    """The first year after its life."""
    abandon_year: float = math.inf
    """No appraisal may look at this."""
    stretches: Stretches = ()
    developer: int = 0
    cost_per_year: float = 0.0
    """At its developer's cost of capital. Its connection has the cost at the social rate."""

    def in_year(self, year: int) -> Connection:
        return self.connection if year >= self.firm_year else self._waiting

    @cached_property
    def _waiting(self) -> Connection:
        terms = replace(self.connection.terms, rank=_BEHIND_ALL + self.position, firm_share=0.0)
        return replace(self.connection, terms=terms)


@dataclass(frozen=True, eq=False)
class Decision:
    """The best project that a developer could find, and whether it signed."""

    project: Project
    signed: bool
    expected: Earnings
    risk_premium: Worth
    own_harm: Worth
    bid_per_mwh: float = math.nan

    @property
    def expected_profit_per_year(self) -> float:
        return self.expected.margin - self.project.cost_per_year
