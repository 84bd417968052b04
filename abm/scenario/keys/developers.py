"""The keys of a scenario file that describe the developers. docs/agents.md explains them."""

from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field

from abm.common.fields import Count, Flag, Name, NonNegative, Positive, PositiveYears, Section, Share, Years


# Which fleet a developer expects its project to operate beside.
class Expectations(StrEnum):
    CURRENT = "current"
    """The fleet that operates now."""
    BACKWARD = "backward"
    """The fleets of the last `memory_years`."""
    PIPELINE = "pipeline"
    """The fleet with all that is signed."""
    RATIONAL = "rational"
    """The fleet with all that is signed, and all the entry that is still to come."""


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
    life_years: PositiveYears | None = None
    cost_of_capital: Share | None = None
    cost_of_capital_spread: Share = 0.0
    weather_quantile: NonNegative | None = None
    entry_risk: Share = 0.0
    portfolio: Flag = False

    @property
    def behaviours(self) -> list[str]:
        """The names of the behaviours that are switched on, in the order of `BEHAVIOURS`."""
        return [name for name, keys in BEHAVIOURS.items() if any(getattr(self, key) != _default(key) for key in keys)]

    @property
    def members_differ(self) -> bool:
        """Whether two developers in this group may value the same project differently."""
        return bool(self.forecast_error or self.cost_of_capital_spread or self.portfolio)

    def without(self, behaviours: set[str]) -> Self:
        """A copy of the group with these behaviours switched off."""
        defaults = {key: _default(key) for name in behaviours for key in BEHAVIOURS[name]}
        return self.model_copy(update=defaults)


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
"""A behaviour is a departure from the plain developer. This gives the keys that switch each one on."""


def _default(key: str) -> object:
    return Group.model_fields[key].default


# The `developers` section: the keys that all developers share, and any groups that differ from them.
class Developers(Group):
    appraisal_years: PositiveYears = 25
    groups: dict[Name, Group] = {}

    @property
    def by_group(self) -> dict[str, Group]:
        """Each group by name, with the shared value of any key that it leaves out. With no groups, there is "all"."""
        shared = Group.model_construct(**{key: getattr(self, key) for key in Group.model_fields})
        groups = {
            name: shared.model_copy(update=group.model_dump(exclude_unset=True)) for name, group in self.groups.items()
        }
        return groups or {"all": shared}

    @property
    def behaviours(self) -> list[str]:
        """The names of the behaviours that are switched on in any group."""
        switched_on = {name for group in self.by_group.values() for name in group.behaviours}
        return [name for name in BEHAVIOURS if name in switched_on]

    @property
    def mw_per_year(self) -> float:
        """The most capacity that all the developers together can sign in a year."""
        return sum(group.count * group.projects_per_year * group.project_mw for group in self.by_group.values())

    @property
    def largest_project_mw(self) -> float:
        return max(group.project_mw for group in self.by_group.values())

    def without(self, behaviours: set[str]) -> Self:
        """A copy of the section with these behaviours switched off in every group."""
        groups = {name: self.by_group[name].without(behaviours) for name in self.groups}
        return super().without(behaviours).model_copy(update={"groups": groups})
