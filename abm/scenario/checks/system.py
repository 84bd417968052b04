"""Checks that the keys which describe the system agree with one another."""

from itertools import pairwise

from abm.common.errors import suggest
from abm.common.fields import is_by_name
from abm.scenario.files.document import Document, Key
from abm.scenario.keys.schema import Link, Plant, Series, Spec
from abm.scenario.paths import carbon_price_per_t, factor, names_in_paths

_SAME_STANDARD = 0.03
"""A value of lost load this close to the one that the reliability standard implies does not contradict it."""


def check_system(document: Document, spec: Spec) -> None:
    _check_zones(document, spec)
    for name, link in spec.links.items():
        _check_link(document, ("links", name), link)
    for name, plant in spec.plants.items():
        _check_plant(document, ("plants", name), plant, str(spec.market.hub))
    _check_paths(document, spec)


def with_value_of_lost_load(document: Document, spec: Spec) -> Spec:
    """A reliability standard fixes the value of lost load: V = v + r / L for the peaker (EPRG 2036, eq. 18)."""
    hours = spec.market.reliability_hours
    if hours is None:
        return spec
    if not spec.adaptive_plants:
        raise document.fault(
            ("market", "reliability_hours"),
            "needs plants that can be sized to it. Give some a fixed_cost_per_mw_year in place of capacity_mw.",
        )
    implied = min(_first_year_cost(spec, name) + cost / hours for name, cost in spec.adaptive_plants.items())
    given = spec.market.value_of_lost_load
    if implied <= 0 or (
        "value_of_lost_load" in spec.market.model_fields_set and abs(given / implied - 1) > _SAME_STANDARD
    ):
        raise document.fault(
            ("market", "value_of_lost_load"),
            f"is {given:,g}, but market.reliability_hours of {hours:g} implies {implied:,.1f}. "
            "Each fixes the other, so remove one.",
        )
    return spec.model_copy(update={"market": spec.market.model_copy(update={"value_of_lost_load": implied})})


def _first_year_cost(spec: Spec, name: str) -> float:
    plant = spec.plants[name]
    assert not isinstance(plant.variable_cost_per_mwh, Series)
    fuel = plant.variable_cost_per_mwh * factor(spec.paths.fuel_cost, 1, name)
    return fuel + plant.tco2_per_mwh * carbon_price_per_t(spec, 1)


def _check_zones(document: Document, spec: Spec) -> None:
    mentions: dict[Key, str] = {("market", "hub"): str(spec.market.hub)}
    for name, link in spec.links.items():
        mentions |= {("links", name, "between", str(end)): zone for end, zone in enumerate(link.between)}
    mentions |= {("plants", name, "zone"): plant.zone for name, plant in spec.plants.items()}
    mentions |= {("storage", name, "zone"): store.zone for name, store in spec.storage.items()}
    mentions |= {("sites", name, "zone"): site.zone for name, site in spec.sites.items()}
    floor_zones: dict[Key, str] = {
        ("market", "floor_zones", str(index)): zone for index, zone in enumerate(spec.market.floor_zones or ())
    }
    for key, zone in (mentions | floor_zones).items():
        if zone not in spec.zones:
            raise document.fault(key, f'is "{zone}", which is not a zone. {suggest(zone, spec.zones)}')
    for key, zone in floor_zones.items():
        if zone not in spec.hub_area:
            raise document.fault(
                key, f'is "{zone}", which is not in the hub\'s price area. Only plants in that area can meet its floor.'
            )


def _check_link(document: Document, key: Key, link: Link) -> None:
    if link.between[0] == link.between[1]:
        raise document.fault((*key, "between"), f'joins "{link.between[0]}" to itself. Name two different zones.')
    for index, (before, step) in enumerate(pairwise(link.expansion), start=1):
        place = (*key, "expansion", str(index))
        if before.up_to_mw is None:
            raise document.fault(place, "follows a step with no end. Give every step but the last an up_to_mw.")
        if step.up_to_mw is not None and step.up_to_mw <= before.up_to_mw:
            raise document.fault(
                (*place, "up_to_mw"),
                f"is {step.up_to_mw:g}. It counts all MW added, so it must be above {before.up_to_mw:g}.",
            )
        if step.cost_per_mw_year < before.cost_per_mw_year:
            raise document.fault(
                (*place, "cost_per_mw_year"),
                f"is {step.cost_per_mw_year:g}. Step costs may not fall: give {before.cost_per_mw_year:g} or more.",
            )


def _check_plant(document: Document, key: Key, plant: Plant, hub: str) -> None:
    if plant.fixed_cost_per_mw_year is None:
        if plant.capacity_mw is None:
            raise document.fault(
                (*key, "capacity_mw"), "is missing. Add it, or give a fixed_cost_per_mw_year to have the plant sized."
            )
        return
    adaptive = "A plant with a fixed_cost_per_mw_year is sized by screening curve"
    if plant.capacity_mw is not None:
        raise document.fault((*key, "capacity_mw"), f"is given. {adaptive}, so remove one of the two.")
    if plant.must_run:
        raise document.fault((*key, "must_run"), f"is true. {adaptive}, and runs only when needed. Remove one.")
    if plant.zone != hub:
        raise document.fault((*key, "zone"), f'is "{plant.zone}". {adaptive}, and must be at the hub, {hub}.')
    if isinstance(plant.variable_cost_per_mwh, Series):
        raise document.fault((*key, "variable_cost_per_mwh"), f"is a series. {adaptive}, which needs one number.")


def _check_paths(document: Document, spec: Spec) -> None:
    carbon = spec.market.carbon_price_per_t
    if isinstance(carbon, dict) and 1 not in carbon:
        raise document.fault(("market", "carbon_price_per_t"), "has no price for year 1. Add one, as in {1: 50, ...}.")
    for field, (kind, names) in names_in_paths(spec).items():
        path = getattr(spec.paths, field)
        if path is not None and not names:
            raise document.fault(("paths", field), f"has nothing to change, as there is no {kind}. Remove it.")
        for name in path if is_by_name(path) else ():
            if name not in names:
                raise document.fault(("paths", field, name), f"names no {kind}. {suggest(name, names)}")
    for name, site in spec.sites.items():
        if any(factor(spec.paths.site_cost, year, name, site.technology) <= 0 for year in range(1, spec.years + 1)):
            raise document.fault(("paths", "site_cost"), f"makes {name} free to build. Its factors must be above 0.")
