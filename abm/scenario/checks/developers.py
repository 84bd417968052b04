"""Checks that the keys which describe developers and their costs agree with one another."""

from abm.common import limits
from abm.common.arrays import weather_years
from abm.common.errors import InputError
from abm.scenario.files.document import Document, Key
from abm.scenario.keys.developers import Expectations, Group
from abm.scenario.keys.schema import Site, Spec
from abm.scenario.paths import site_cost_per_mw_year


def check_developers(document: Document, spec: Spec) -> Spec:
    """Returns the scenario with every group's keys filled in."""
    for name, site in spec.sites.items():
        _check_costs(document, ("sites", name), site)
        try:
            site_cost_per_mw_year(spec, site)
        except InputError as error:
            raise document.fault(("sites", name, "project_finance"), f": {error}") from None
    developers = spec.developers
    for name, group in developers.groups.items():
        if "count" not in group.model_fields_set:
            raise document.fault(("developers", "groups", name, "count"), "is missing. Say how many are in the group.")
    for name, group in developers.by_group.items():
        _check_group(document, spec, name, group)
    groups = developers.by_group.values()
    if (most := spec.years * sum(group.count * group.projects_per_year for group in groups)) > limits.PROJECTS:
        raise document.fault(
            ("developers",),
            f"could sign {most:,} projects in {spec.years} years, and the limit is {limits.PROJECTS:,}. "
            "Lower count or projects_per_year, and raise project_mw.",
        )
    if not developers.groups:
        return spec
    count = sum(group.count for group in groups)
    for key in sorted(developers.model_fields_set & set(Group.model_fields)):
        if getattr(developers, key) not in ([count] if key == "count" else [getattr(group, key) for group in groups]):
            document.warnings.append(f"developers.{key} has no effect, as every group has its own.")
    # Each group remembers which keys it was given, so that once saved it still inherits the others.
    own = {
        name: Group.model_construct(developers.groups[name].model_fields_set, **dict(group))
        for name, group in developers.by_group.items()
    }
    filled = {"groups": own, "count": count}
    return spec.model_copy(update={"developers": developers.model_copy(update=filled)})


def check_weather(document: Document, spec: Spec, hours: int) -> None:
    for name, group in spec.developers.by_group.items():
        if group.weather_quantile is not None and weather_years(hours) == 1:
            raise document.fault(
                _place(spec, name, "weather_quantile"),
                "needs a record of several weather years, and this has one. Use longer files, or synthetic.years.",
            )


def _place(spec: Spec, group: str, key: str) -> Key:
    """Where a group's value was given."""
    own = spec.developers.groups.get(group)
    is_own = own is not None and getattr(own, key) != getattr(spec.developers, key) and key in own.model_fields_set
    return ("developers", "groups", group, key) if is_own else ("developers", key)


def _check_costs(document: Document, key: Key, site: Site) -> None:
    by_capital = ("capital_cost_per_mw", "life_years", "fixed_om_per_mw_year")
    given = [field for field in (*by_capital, "project_finance") if getattr(site, field) is not None]
    if site.fixed_cost_per_mw_year is None and not given:
        message = "is missing. Add it, or give capital_cost_per_mw, life_years and fixed_om_per_mw_year."
        raise document.fault((*key, "fixed_cost_per_mw_year"), message)
    if site.fixed_cost_per_mw_year is not None and given:
        message = "is given beside fixed_cost_per_mw_year, which is already the whole yearly cost. Set one to null."
        raise document.fault((*key, given[0]), message)
    for field in by_capital if given else ():
        if field not in given:
            raise document.fault((*key, field), f"is missing. It goes with {given[0]}.")


def _check_group(document: Document, spec: Spec, name: str, group: Group) -> None:
    def refuse(key: str, message: str) -> None:
        raise document.fault(_place(spec, name, key), message)

    if group.abandon_share and not group.lead_years:
        refuse("abandon_share", "needs lead_years, as a project can be abandoned only before it operates.")
    if group.lead_years >= spec.years:
        refuse("lead_years", f"is {group.lead_years}, so nothing could operate within the run's {spec.years} years.")
    if group.portfolio and group.expectations is Expectations.RATIONAL:
        refuse("portfolio", "does not go with rational expectations, which foresee free entry. Use pipeline ones.")
    if group.weather_quantile is not None and group.weather_quantile > 0.5:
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
