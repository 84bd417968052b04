"""Checks that the keys which describe developers and their costs agree with one another."""

from typing import NoReturn

from abm.common import limits
from abm.common.arrays import weather_years
from abm.scenario.files.document import Document, Key
from abm.scenario.keys.developers import Developers, Expectations, Group
from abm.scenario.keys.schema import Site, Spec
from abm.scenario.site_cost import site_cost_per_mw_year

_CAPITAL_KEYS = ("capital_cost_per_mw", "life_years", "fixed_om_per_mw_year")
"""A site gives either all of these, or `fixed_cost_per_mw_year`."""
_MEDIAN = 0.5


def check_developers(document: Document, spec: Spec) -> None:
    """Refuses sites' costs and developers' behaviours that are incomplete, or that contradict one another."""
    for name, site in spec.sites.items():
        _check_cost_keys(document, ("sites", name), site)
        # Project finance checks its own terms as it is worked out.
        with document.blame(("sites", name, "project_finance")):
            site_cost_per_mw_year(spec, site)
    developers = spec.developers
    for name, group in developers.groups.items():
        if "count" not in group.model_fields_set:
            raise document.fault(("developers", "groups", name, "count"), "is missing. Say how many are in the group.")
    for name, group in developers.by_group.items():
        _check_group(document, spec, name, group)
    most_projects = spec.years * sum(group.count * group.projects_per_year for group in developers.by_group.values())
    if most_projects > limits.PROJECTS:
        raise document.fault(
            ("developers",),
            f"could sign {most_projects:,} projects in {spec.years} years, and the limit is {limits.PROJECTS:,}. "
            "Lower count or projects_per_year, and raise project_mw.",
        )
    for key in _unused_shared_keys(developers):
        document.warnings.append(f"developers.{key} has no effect, as every group has its own.")


def with_groups_filled_in(spec: Spec) -> Spec:
    """The same keys, but with the shared values copied into each group, and `developers.count` as the groups' total."""
    developers = spec.developers
    if not developers.groups:
        return spec
    # Each group remembers which keys it was given, so that once saved it still inherits the others.
    groups = {
        name: Group.model_construct(developers.groups[name].model_fields_set, **dict(group))
        for name, group in developers.by_group.items()
    }
    count = sum(group.count for group in groups.values())
    return spec.model_copy(update={"developers": developers.model_copy(update={"groups": groups, "count": count})})


def check_weather_years(document: Document, spec: Spec, hours: int) -> None:
    """Refuses a `weather_quantile` if the record has only one weather year from which to choose."""
    for name, group in spec.developers.by_group.items():
        if group.weather_quantile is not None and weather_years(hours) == 1:
            raise document.fault(
                _where_given(spec, name, "weather_quantile"),
                "needs a record of several weather years, and this has one. Use longer files, or synthetic.years.",
            )


def _check_cost_keys(document: Document, key: Key, site: Site) -> None:
    given = [field for field in (*_CAPITAL_KEYS, "project_finance") if getattr(site, field) is not None]
    if site.fixed_cost_per_mw_year is not None:
        if given:
            message = "is given beside fixed_cost_per_mw_year, which is already the whole yearly cost. Set one to null."
            raise document.fault((*key, given[0]), message)
        return
    if not given:
        message = "is missing. Add it, or give capital_cost_per_mw, life_years and fixed_om_per_mw_year."
        raise document.fault((*key, "fixed_cost_per_mw_year"), message)
    for field in _CAPITAL_KEYS:
        if field not in given:
            raise document.fault((*key, field), f"is missing. It goes with {given[0]}.")


def _check_group(document: Document, spec: Spec, name: str, group: Group) -> None:
    def refuse(key: str, message: str) -> NoReturn:
        raise document.fault(_where_given(spec, name, key), message)

    if group.abandon_share and not group.lead_years:
        refuse("abandon_share", "needs lead_years, as a project can be abandoned only before it operates.")
    if group.lead_years >= spec.years:
        refuse("lead_years", f"is {group.lead_years}, so nothing could operate within the run's {spec.years} years.")
    if group.portfolio and group.expectations is Expectations.RATIONAL:
        refuse("portfolio", "does not go with rational expectations, which foresee free entry. Use pipeline ones.")
    if group.weather_quantile is not None and group.weather_quantile > _MEDIAN:
        refuse("weather_quantile", f"is {group.weather_quantile:g}, a better year than most. For a P90 year, give 0.1.")
    has_capital = any(site.capital_cost_per_mw and not site.project_finance for site in spec.sites.values())
    if "cost_of_capital" in group.behaviours and not has_capital:
        refuse(
            "cost_of_capital" if group.cost_of_capital is not None else "cost_of_capital_spread",
            "has no capital to apply to. Give sites capital_cost_per_mw, life_years and fixed_om_per_mw_year, "
            "and no project_finance.",
        )
    rate = spec.discount_rate if group.cost_of_capital is None else group.cost_of_capital
    if group.cost_of_capital_spread > rate:
        refuse("cost_of_capital_spread", f"is more than the rate itself, {rate:g}. Two points either way is 0.02.")


def _unused_shared_keys(developers: Developers) -> list[str]:
    """The keys that are given for all developers, but whose value no group has."""
    groups = developers.by_group.values()

    def is_used(key: str) -> bool:
        if key == "count":
            return developers.count == sum(group.count for group in groups)
        return any(getattr(group, key) == getattr(developers, key) for group in groups)

    return [key for key in sorted(developers.model_fields_set & set(Group.model_fields)) if not is_used(key)]


def _where_given(spec: Spec, group_name: str, key: str) -> Key:
    """The key from which a group's value comes: the group's own, or the one that all developers share."""
    group = spec.developers.groups.get(group_name)
    if group is not None and key in group.model_fields_set and getattr(group, key) != getattr(spec.developers, key):
        return "developers", "groups", group_name, key
    return "developers", key
