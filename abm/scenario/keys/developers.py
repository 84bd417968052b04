"""The keys of a scenario file that describe the developers. docs/agents.md explains them."""

from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field

from abm.common.fields import MOST_YEARS, Count, Flag, Name, NonNegative, Positive, Section, Share, Years

Span = Annotated[Count, Field(le=MOST_YEARS)]


class Expectations(StrEnum):
    CURRENT = "current"
    BACKWARD = "backward"
    PIPELINE = "pipeline"
    RATIONAL = "rational"


class Group(Section):
    """Developers who behave alike. Every default is the plain developer's."""

    count: Annotated[Count, Field(le=10_000)] = 20
    project_mw: Positive = 50.0
    projects_per_year: Count = 1
    expectations: Expectations = Expectations.CURRENT
    memory_years: Annotated[Count, Field(le=30)] = 3
    forecast_error: Share = 0.0
    lead_years: Years = 0
    abandon_share: Share = 0.0
    life_years: Span | None = None
    cost_of_capital: Share | None = None
    cost_of_capital_spread: Share = 0.0
    weather_quantile: NonNegative | None = None
    entry_risk: Share = 0.0
    portfolio: Flag = False

    @property
    def behaviours(self) -> list[str]:
        """Those that are on."""
        return [name for name, keys in BEHAVIOURS.items() if any(getattr(self, key) != _default(key) for key in keys)]

    @property
    def members_differ(self) -> bool:
        return bool(self.forecast_error or self.cost_of_capital_spread or self.portfolio)

    def without(self, behaviours: set[str]) -> Self:
        return self.model_copy(update={key: _default(key) for name in behaviours for key in BEHAVIOURS[name]})


BEHAVIOURS = {
    "expectations": ("expectations",),
    "forecast_error": ("forecast_error",),
    "lead_years": ("lead_years",),
    "abandon_share": ("abandon_share",),
    "life_years": ("life_years",),
    "cost_of_capital": ("cost_of_capital", "cost_of_capital_spread"),
    "weather_quantile": ("weather_quantile",),
    "entry_risk": ("entry_risk",),
    "portfolio": ("portfolio",),
}
"""Each departure from the plain developer, with the keys that switch it on."""


def _default(key: str) -> object:
    return Group.model_fields[key].default


class Developers(Group):
    appraisal_years: Span = 25
    groups: dict[Name, Group] = {}

    @property
    def by_group(self) -> dict[str, Group]:
        """With no groups, all developers are one. A group takes any key that it leaves out from here."""
        shared = Group.model_construct(**{key: getattr(self, key) for key in Group.model_fields})
        groups = {
            name: shared.model_copy(update=one.model_dump(exclude_unset=True)) for name, one in self.groups.items()
        }
        return groups or {"all": shared}

    @property
    def behaviours(self) -> list[str]:
        on = {name for group in self.by_group.values() for name in group.behaviours}
        return [name for name in BEHAVIOURS if name in on]

    @property
    def mw_per_year(self) -> float:
        """The most that they can sign."""
        return sum(one.count * one.projects_per_year * one.project_mw for one in self.by_group.values())

    @property
    def largest_project_mw(self) -> float:
        return max(group.project_mw for group in self.by_group.values())

    def without(self, behaviours: set[str]) -> Self:
        groups = {name: self.by_group[name].without(behaviours) for name in self.groups}
        return super().without(behaviours).model_copy(update={"groups": groups})
