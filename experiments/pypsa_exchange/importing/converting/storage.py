"""Turns a network's storage into a scenario's stores, or into reservoirs where it cannot charge.

PyPSA has two kinds. A StorageUnit has its own power rating. A Store has only a size in MWh, and usually stands at a bus
of its own, with one link to charge it and another to discharge it.
"""

import numpy as np

from experiments.pypsa_exchange.importing.converting.draft import Draft, Plant, Reservoir
from experiments.pypsa_exchange.importing.reading.components import Row
from experiments.pypsa_exchange.importing.reading.converters import PLAIN_LINK_ATTRIBUTES, Converter
from experiments.pypsa_exchange.importing.reading.other_buses import OtherBuses

_USED_UNIT_ATTRIBUTES = (
    *("bus", "p_min_pu", "p_max_pu", "max_hours", "efficiency_store", "efficiency_dispatch", "inflow"),
    *("cyclic_state_of_charge", "cyclic_state_of_charge_per_period", "state_of_charge_initial"),
)
_USED_STORE_ATTRIBUTES = ("bus", "e_min_pu", "e_max_pu", "e_cyclic", "e_cyclic_per_period", "e_initial")


def add_storage_units(draft: Draft) -> None:
    """Adds every StorageUnit that is at an electricity bus."""
    for name, row in draft.at_electricity("StorageUnit").items():
        _add_storage_unit(draft, name, row)


def add_stores(draft: Draft, other_buses: OtherBuses) -> set[str]:
    """Adds each Store that holds only electricity, and returns the names of the links that charge and empty them."""
    for name, row in draft.at_electricity("Store").items():
        # With no link to limit it, it can fill or empty in an hour.
        energy_mwh, zone = _usable_mwh(draft, name), draft.zone_of[row["bus"]]
        if _add_if_usable(draft, name, row["carrier"], zone, power_mw=energy_mwh, energy_mwh=energy_mwh, efficiency=1):
            _note_store_losses(draft, [name], discharge_efficiency=1.0)

    store_links: set[str] = set()
    for bus, names in other_buses.stores.items():
        chargers = [link for link in other_buses.feeding[bus] if link.inputs.keys() & draft.zone_of.keys()]
        dischargers = [link for link in other_buses.drawing[bus] if link.outputs.keys() & draft.zone_of.keys()]
        links = [*chargers, *dischargers]
        zones = {draft.zone_of.get(end) for link in links for end in (*link.inputs, *link.outputs) if end != bus}
        returns_to_one_zone = chargers and dischargers and len(zones) == 1
        if returns_to_one_zone and not other_buses.loads_beyond(bus) and not other_buses.fuels(bus):
            _add_store_with_links(draft, names, str(zones.pop()), chargers, dischargers)
            store_links |= {link.name for link in links}
    return store_links


def _add_storage_unit(draft: Draft, name: str, row: Row) -> None:
    components, zone = draft.components, draft.zone_of[row["bus"]]
    size_mw = components.finite_size("StorageUnit", name)
    charge_share = -components.hourly("StorageUnit", name, "p_min_pu")
    discharge_share = components.hourly("StorageUnit", name, "p_max_pu")
    charge_efficiency = components.hourly("StorageUnit", name, "efficiency_store")
    discharge_efficiency = components.hourly("StorageUnit", name, "efficiency_dispatch")
    inflow_mw = components.hourly("StorageUnit", name, "inflow")
    plant = Plant(name, row["carrier"], zone, components.hourly("StorageUnit", name, "marginal_cost"))
    draft.note_fixed_size("StorageUnit", name, size_mw)

    # PyPSA counts energy as it is stored, and a scenario counts what comes out.
    energy_mwh = size_mw * components.finite(name, row["max_hours"]) * float(discharge_efficiency.mean())
    is_cyclic = _is_cyclic(draft, row, "cyclic_state_of_charge")
    start_mwh = None if is_cyclic else row["state_of_charge_initial"] * float(discharge_efficiency.mean())
    most_mw, usable_inflow_mw = size_mw * discharge_share, inflow_mw * discharge_efficiency

    can_charge = charge_share.max() > 0 and charge_efficiency.max() > 0
    if not can_charge and size_mw and (inflow_mw.any() or start_mwh):
        draft.reservoirs.append(Reservoir(plant, most_mw, usable_inflow_mw, energy_mwh, start_mwh))
        components.note_unused("StorageUnit", [name], (*_USED_UNIT_ATTRIBUTES, "marginal_cost"))
        return
    if inflow_mw.any() and size_mw:
        output_mw = np.minimum(usable_inflow_mw, most_mw)
        draft.add_plant(plant, output_mw, suffix=" inflow")
        draft.notes.add_loss(
            "Inflow to a unit that also pumps became a plant beside the store, so together they can pass its rating",
            {name: float(output_mw.max())},
        )
    power_mw = size_mw * min(charge_share.mean(), discharge_share.mean())
    round_trip = charge_efficiency * discharge_efficiency
    if _add_if_usable(draft, name, row["carrier"], zone, power_mw, energy_mwh, float(round_trip.mean())):
        if np.ptp([charge_share, discharge_share]) or np.ptp(round_trip):
            draft.notes.add("A store gets one efficiency, and the lower of its two mean ratings", name)
        _note_lost_start(draft, name, energy_mwh if start_mwh is None else start_mwh)
        components.note_unused("StorageUnit", [name], _USED_UNIT_ATTRIBUTES)


def _add_store_with_links(
    draft: Draft, names: list[str], zone: str, chargers: list[Converter], dischargers: list[Converter]
) -> None:
    """Adds the Stores at one bus, with their links, as one store that takes the first one's name."""
    charge_mw, stored_mw = _mean_in_and_out_mw(chargers)
    drawn_mw, discharge_mw = _mean_in_and_out_mw(dischargers)
    if charge_mw and drawn_mw:
        charge_efficiency, discharge_efficiency = stored_mw / charge_mw, discharge_mw / drawn_mw
    else:
        charge_efficiency = discharge_efficiency = 0.0
    energy_mwh = sum(_usable_mwh(draft, name) for name in names) * discharge_efficiency
    for link in dischargers:
        _, output_mw = _mean_in_and_out_mw([link])
        draft.note_fixed_size("Link", link.name, output_mw)
    power_mw, round_trip = min(charge_mw, discharge_mw), charge_efficiency * discharge_efficiency
    if _add_if_usable(draft, names[0], dischargers[0].carrier, zone, power_mw, energy_mwh, round_trip):
        draft.notes.add("A Store and its links became one store of fixed size, at the lower mean rating", *names)
        draft.components.note_unused("Link", [link.name for link in (*chargers, *dischargers)], PLAIN_LINK_ATTRIBUTES)
        _note_store_losses(draft, names, discharge_efficiency)


def _add_if_usable(
    draft: Draft, name: str, carrier: str, zone: str, power_mw: float, energy_mwh: float, efficiency: float
) -> bool:
    """Adds a store to the scenario if it can work, and says whether it did."""
    if not (power_mw > 0 and energy_mwh > 0 and efficiency > 0):
        draft.notes.add("Dropped, as it has no capacity, or cannot both charge and release", name)
        return False
    size = {"power_mw": float(power_mw), "energy_mwh": float(energy_mwh), "efficiency": min(float(efficiency), 1.0)}
    draft.add_entry("storage", name, {"zone": zone, **size}, carrier)
    return True


def _mean_in_and_out_mw(links: list[Converter]) -> tuple[float, float]:
    """The mean power that these links can take in, and the mean that they can give out."""
    in_mw = sum(np.mean(link.most_mw * rate) for link in links for rate in link.inputs.values())
    out_mw = sum(np.mean(link.most_mw * rate) for link in links for rate in link.outputs.values())
    return float(in_mw), float(out_mw)


def _usable_mwh(draft: Draft, name: str) -> float:
    """The mean energy between a Store's lowest and highest levels."""
    components = draft.components
    lowest_share, highest_share = (components.hourly("Store", name, limit) for limit in ("e_min_pu", "e_max_pu"))
    if np.ptp(lowest_share) or np.ptp(highest_share):
        draft.notes.add("A store has one size, so the e_min_pu and e_max_pu of these are averaged", name)
    return components.finite_size("Store", name) * float(np.mean(highest_share - lowest_share))


def _is_cyclic(draft: Draft, row: Row, attribute: str) -> bool:
    """Whether PyPSA makes storage end at the level at which it starts, over the record or over its one period."""
    return bool(row[attribute] or (row[f"{attribute}_per_period"] and draft.components.network.has_investment_periods))


def _note_store_losses(draft: Draft, names: list[str], discharge_efficiency: float) -> None:
    """Notes what these Stores lose in the import: their starting charge, and any attribute that is not used."""
    components = draft.components
    for name in names:
        row = components.rows("Store")[name]
        lowest_mwh = components.hourly("Store", name, "e_min_pu")[0] * components.finite_size("Store", name)
        is_cyclic = _is_cyclic(draft, row, "e_cyclic")
        start_mwh = _usable_mwh(draft, name) if is_cyclic else abs(row["e_initial"] - lowest_mwh)
        _note_lost_start(draft, name, start_mwh * discharge_efficiency)
    components.note_unused("Store", names, _USED_STORE_ATTRIBUTES)


def _note_lost_start(draft: Draft, name: str, start_mwh: float) -> None:
    if start_mwh > 0:
        draft.notes.add_loss(
            "A store starts the record empty, and in PyPSA these are cyclic or start with a charge",
            {name: start_mwh},
            "MWh at most",
        )
