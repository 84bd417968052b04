"""Sorts a network's generators into sites, lost load, outside markets and plants, and adds the last two."""

import numpy as np

from abm.common.arrays import Floats
from abm.common.fields import LARGEST
from experiments.pypsa_exchange.importing.converting.draft import Draft, Plant, Reservoir
from experiments.pypsa_exchange.importing.converting.sites import add_site
from experiments.pypsa_exchange.importing.reading.carriers import is_wind_or_solar, sheds_load
from experiments.pypsa_exchange.importing.reading.components import ROUNDING_MW, UNLIMITED_MW, Row

_USED_ATTRIBUTES = ("bus", "p_min_pu", "p_max_pu", "p_set", "sign", "marginal_cost", "efficiency", "committable")


def add_generators(draft: Draft) -> None:
    """Adds every generator that is at an electricity bus."""
    components = draft.components
    for name, row in draft.at_electricity("Generator").items():
        cost_per_mwh, tco2_per_mwh = components.generator_cost_per_mwh(name), components.generator_tco2_per_mwh(name)
        plant = Plant(name, row["carrier"], draft.zone_of[row["bus"]], cost_per_mwh, tco2_per_mwh)
        never_takes_power = components.hourly("Generator", name, "p_min_pu").min() >= 0
        if row["sign"] == 1 and never_takes_power and is_wind_or_solar(name, row["carrier"]):
            add_site(draft, plant, row)
            components.note_unused("Generator", [name], _USED_ATTRIBUTES)
        else:
            _add_other_generator(draft, plant, row)


def _add_other_generator(draft: Draft, plant: Plant, row: Row) -> None:
    """Adds a generator that is not wind or solar. One that can take power is an outside market."""
    components, name = draft.components, plant.name
    has_no_least_output = components.hourly("Generator", name, "p_min_pu").max() <= 0
    is_free_to_extend = components.is_free_to_extend("Generator", name) and has_no_least_output
    size_mw = float(row["p_nom_max"]) if is_free_to_extend else components.size("Generator", name)

    available_share = np.maximum(row["sign"] * components.hourly("Generator", name, "p_max_pu"), 0)
    covers_demand = np.all(min(size_mw, LARGEST) * available_share >= draft.demand_mw[plant.zone] - ROUNDING_MW)
    if sheds_load(name, plant.carrier, plant.cost_per_mwh, bool(covers_demand)):
        draft.shedding_cost_per_mwh[name] = float(plant.cost_per_mwh.mean())
        return

    # A negative sign swaps the two limits, so they are sorted.
    least_mw, most_mw = np.sort(row["sign"] * np.array(components.range_mw("Generator", name, size_mw)), axis=0)
    if is_free_to_extend:
        draft.notes.add("These are extendable at no cost, so they have their greatest size", name)
    else:
        draft.note_fixed_size("Generator", name, size_mw)
    draft.add_must_run(plant, least_mw, most_mw)
    if np.any(least_mw < 0):
        _add_outside_market(draft, plant, row["bus"], least_mw, most_mw)
        components.note_unused("Generator", [name], _USED_ATTRIBUTES)
        return

    limit_mwh = components.generator_limit_mwh(name)
    if limit_mwh < most_mw.sum():
        stock_mwh, no_inflow_mw = max(limit_mwh - least_mw.sum(), 0), np.zeros(components.hours)
        draft.reservoirs.append(Reservoir(plant, most_mw - least_mw, no_inflow_mw, stock_mwh, start_mwh=stock_mwh))
    elif np.any(most_mw > least_mw):
        draft.add_plant(plant, most_mw - least_mw)
    components.note_unused("Generator", [name], [*_USED_ATTRIBUTES, "e_sum_max"])


def _add_outside_market(draft: Draft, plant: Plant, bus: str, least_mw: Floats, most_mw: Floats) -> None:
    """Adds the range in which a generator is free to give or take power, as imports and exports at its cost."""
    if np.any(most_mw < 0):
        draft.add_demand(bus, np.maximum(-most_mw, 0), plant.carrier or plant.name)
        draft.notes.add("What these must take became demand, which pays nothing", plant.name)
    draft.dearest_supply_per_mwh = max(draft.dearest_supply_per_mwh, float(plant.cost_per_mwh.max()))
    market = {"price": draft.number_or_column("price", plant.name, plant.cost_per_mwh)}
    import_mw = np.maximum(most_mw, 0) - np.maximum(least_mw, 0)
    export_mw = np.minimum(most_mw, 0) - np.minimum(least_mw, 0)
    for direction, limit_mw in (("import", import_mw), ("export", export_mw)):
        if limit_mw.min() < UNLIMITED_MW:
            market[f"{direction}_mw"] = draft.number_or_column(direction, plant.name, limit_mw)
    draft.keys["zones"][plant.zone].setdefault("outside_markets", {})[plant.name] = market
    draft.carriers["zones", plant.zone, "outside_markets", plant.name] = plant.carrier
