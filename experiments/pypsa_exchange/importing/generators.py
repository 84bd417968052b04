"""A network's generators as sites, plants, outside markets and the value of lost load."""

import numpy as np

from abm.common.arrays import Floats, yearly
from abm.common.fields import LARGEST
from abm.scenario.keys.schema import Market
from experiments.pypsa_exchange.importing.carriers import is_wind_or_solar, sheds_load
from experiments.pypsa_exchange.importing.components import UNLIMITED_MW, Components, Row
from experiments.pypsa_exchange.importing.draft import Draft, Plant, Reservoir

_STAND_IN_COST = 100_000.0
_TINY_MW = 1e-6
_SAME_COST_SHARE = 0.99
_USED = ("bus", "p_min_pu", "p_max_pu", "p_set", "sign", "marginal_cost", "efficiency", "committable")


def add_generators(draft: Draft) -> None:
    parts = draft.parts
    for name, row in draft.at_electricity("Generator").items():
        plant = Plant(name, row["carrier"], draft.zone_of[row["bus"]], cost_per_mwh(parts, name), tco2(parts, name))
        has_no_sink = parts.hourly("Generator", name, "p_min_pu").min() >= 0
        if row["sign"] == 1 and has_no_sink and is_wind_or_solar(name, row["carrier"]):
            _site(draft, plant, row)
            parts.note_unused("Generator", [name], _USED)
        else:
            _plant_or_market(draft, plant, row)


def cost_per_mwh(parts: Components, name: str) -> Floats:
    return parts.hourly("Generator", name, "marginal_cost") / (float(parts.rows("Generator")[name]["sign"]) or 1)


def tco2(parts: Components, name: str) -> float:
    """A generator's emissions for each MWh of its output."""
    carrier = parts.rows("Carrier").get(parts.rows("Generator")[name]["carrier"], {})
    return float(carrier.get("co2_emissions", 0) / (parts.hourly("Generator", name, "efficiency").mean() or 1))


def _plant_or_market(draft: Draft, plant: Plant, row: Row) -> None:
    parts, name = draft.parts, plant.name
    is_free = parts.is_free_to_extend("Generator", name) and parts.hourly("Generator", name, "p_min_pu").max() <= 0
    size_mw = float(row["p_nom_max"]) if is_free else parts.size("Generator", name)
    share = np.maximum(row["sign"] * parts.hourly("Generator", name, "p_max_pu"), 0)
    covers_demand = np.all(min(size_mw, LARGEST) * share >= draft.demand_mw[plant.zone] - _TINY_MW)
    if sheds_load(name, plant.carrier, plant.cost_per_mwh, bool(covers_demand)):
        draft.lost_load[name] = float(plant.cost_per_mwh.mean())
        return
    least_mw, most_mw = np.sort(row["sign"] * np.array(parts.range_mw("Generator", name, size_mw)), axis=0)
    if is_free:
        draft.notes.add("These are extendable at no cost, so they have their greatest size", name)
    else:
        draft.note_fixed_size("Generator", name, size_mw)
    draft.add_must_run(plant, least_mw, most_mw)
    if np.any(least_mw < 0):
        _market(draft, plant, row["bus"], least_mw, most_mw)
    elif (limit_mwh := energy_limit_mwh(parts, name)) < most_mw.sum():
        free_mwh = max(limit_mwh - least_mw.sum(), 0)
        draft.reservoirs.append(Reservoir(plant, most_mw - least_mw, np.zeros(parts.hours), free_mwh, free_mwh))
    elif np.any(most_mw > least_mw):
        draft.add_plant(plant, most_mw - least_mw)
    parts.note_unused("Generator", [name], _USED if np.any(least_mw < 0) else [*_USED, "e_sum_max"])


def energy_limit_mwh(parts: Components, name: str) -> float:
    """A generator's e_sum_max, which PyPSA counts by the generator weightings, over the scenario's hours."""
    row, weighed_hours = parts.rows("Generator")[name], parts.network.snapshot_weightings["generators"].sum()
    return float(row["e_sum_max"] * (abs(row["sign"]) or 1) * parts.hours / weighed_hours) if weighed_hours else np.inf


def _site(draft: Draft, plant: Plant, row: Row) -> None:
    parts, name, cost = draft.parts, plant.name, plant.cost_per_mwh
    size_mw = parts.finite(name, parts.size("Generator", name))
    least_mw, most_mw = parts.range_mw("Generator", name, size_mw)
    availability = parts.hourly("Generator", name, "p_max_pu")
    if size_mw and not np.allclose(most_mw, size_mw * availability):
        availability = most_mw / size_mw
        draft.notes.add("The p_set of these became their availability", name)
    if draft.meta and least_mw.any():
        # In an export of ours, p_min_pu records what an access rule decided. Holding it keeps the dispatch.
        draft.held_output.add(draft.add_plant(plant, least_mw, must_run=True, suffix=" must run"))
        availability = np.maximum(availability - least_mw / size_mw, 0)
        draft.notes.add("The p_min_pu of these became a must-run plant, and is taken out of their availability", name)
    elif least_mw.any():
        draft.notes.add_loss(
            "Wind and solar can always be curtailed, so the output that p_min_pu or p_set forces is only on offer",
            {name: yearly(least_mw) / 1000},
            "GWh a year",
        )
    elif not row["committable"] and parts.hourly("Generator", name, "p_min_pu").any():
        draft.notes.add("Wind and solar can always be curtailed, so the p_min_pu of these is dropped", name)
    fixed = parts.capital_cost_per_year("Generator", name)
    # An availability ends at 1, so any more goes into the capacity.
    over = max(float(availability.max()), 1)
    room_mw = max(float(row["p_nom_max"]) - size_mw, 0) if row["p_nom_extendable"] and fixed > 0 else 0.0
    delivered_share = draft.delivered_share.get(row["bus"], 1)
    site = {
        "zone": plant.zone,
        **({"technology": plant.carrier} if plant.carrier else {}),
        "availability": draft.hourly("availability", name, availability / over),
        "existing_mw": size_mw * over,
        **({"max_mw": room_mw * over} if room_mw < LARGEST else {}),
        "fixed_cost_per_mw_year": fixed / over if fixed > 0 else _STAND_IN_COST,
        "variable_cost_per_mwh": float(cost.mean()) if np.ptp(cost) else float(cost[0]),
        **({"loss_factor": 1 / delivered_share} if delivered_share != 1 else {}),
    }
    draft.add_entry("sites", name, site, plant.carrier)
    if np.ptp(cost):
        draft.notes.add_loss("A site's marginal cost is averaged over the hours", {name: size_mw})
    notes = {
        "Capacity is scaled up by the highest p_max_pu, which is over 1": over > 1,
        "With no carrier, these are taken as wind or solar by their names": not plant.carrier,
        "These are not extendable, so max_mw is 0. Remove that to let developers build": not row["p_nom_extendable"],
        f"With no capital cost, these have a stand-in fixed cost of {_STAND_IN_COST:,.0f} and a max_mw of 0": fixed
        <= 0,
    }
    for what in filter(notes.get, notes):
        draft.notes.add(what, name)


def _market(draft: Draft, plant: Plant, bus: str, least_mw: Floats, most_mw: Floats) -> None:
    if np.any(most_mw < 0):
        draft.add_demand(bus, np.maximum(-most_mw, 0), plant.carrier or plant.name)
        draft.notes.add("What these must take became demand, which pays nothing", plant.name)
    ends = {
        "import": np.maximum(most_mw, 0) - np.maximum(least_mw, 0),
        "export": np.minimum(most_mw, 0) - np.minimum(least_mw, 0),
    }
    draft.dearest = max(draft.dearest, float(plant.cost_per_mwh.max()))
    draft.keys["zones"][plant.zone].setdefault("outside_markets", {})[plant.name] = {
        "price": draft.hourly("price", plant.name, plant.cost_per_mwh),
        **{f"{end}_mw": draft.hourly(end, plant.name, mw) for end, mw in ends.items() if mw.min() < UNLIMITED_MW},
    }
    draft.carriers["zones", plant.zone, "outside_markets", plant.name] = plant.carrier


def note_merit_order(draft: Draft) -> None:
    """Notes where the regimes do not dispatch as PyPSA does."""
    site_costs = {site["variable_cost_per_mwh"] / site.get("loss_factor", 1) for site in draft.keys["sites"].values()}
    if draft.cheapest_plant < max(site_costs, default=-np.inf):
        draft.notes.add(
            "Some plants cost less to run than a site. PyPSA and the planner run them first, and the regimes do not"
        )
    if any(plant.get("must_run") for plant in draft.keys["plants"].values()):
        draft.notes.add(
            "Must-run output that has nowhere to go is not produced. PyPSA would have to store or export it"
        )
    if len(site_costs) > 1:
        draft.notes.add(
            "Sites differ in variable cost. PyPSA and the planner curtail the dearest first, and the regimes do not"
        )


def ensure_a_site(draft: Draft, hub: str) -> None:
    if not draft.keys["sites"]:
        draft.keys["sites"]["none"] = {
            "zone": hub,
            "availability": 0.0,
            "max_mw": 0.0,
            "fixed_cost_per_mw_year": _STAND_IN_COST,
        }
        draft.notes.add(
            "No generator's carrier has wind, solar or PV in its name. A scenario needs a site, "
            "so an empty one stands in"
        )


def value_of_lost_load(draft: Draft) -> float:
    costs = [cost for cost in draft.lost_load.values() if cost > 0]
    if not costs:
        dearest = max([draft.dearest, *(float(one.plant.cost_per_mwh.max()) for one in draft.reservoirs)])
        value = max(Market().value_of_lost_load, 2 * dearest)
        draft.notes.add(f"The network sheds no load. Here any shortfall costs {value:,.6g} per MWh")
        return value
    value = max(costs)
    draft.notes.add(f"Load shedding became a value of lost load of {value:,.6g}, in every zone", *draft.lost_load)
    if min(costs) < _SAME_COST_SHARE * value:
        draft.notes.add_loss(f"Some load could be shed at {min(costs):,.6g} per MWh, and now costs {value:,.6g}")
    return value
