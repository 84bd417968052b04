"""A network's storage units and stores as a scenario's stores, or as reservoirs if they cannot charge."""

import numpy as np

from experiments.pypsa_exchange.importing.components import Row
from experiments.pypsa_exchange.importing.draft import Draft, Plant, Reservoir
from experiments.pypsa_exchange.importing.fuels import OtherBuses
from experiments.pypsa_exchange.importing.ports import LINK_INPUTS, Converter

_UNIT_INPUTS = ("bus", "p_min_pu", "p_max_pu", "max_hours", "efficiency_store", "efficiency_dispatch", "inflow")
_UNIT_START = ("cyclic_state_of_charge", "cyclic_state_of_charge_per_period", "state_of_charge_initial")
_STORE_START = ("e_cyclic", "e_cyclic_per_period", "e_initial")


def add_storage_units(draft: Draft) -> None:
    for name, row in draft.at_electricity("StorageUnit").items():
        _storage_unit(draft, name, row)


def _storage_unit(draft: Draft, name: str, row: Row) -> None:
    parts, zone = draft.parts, draft.zone_of[row["bus"]]
    size_mw = parts.finite(name, parts.size("StorageUnit", name))
    least, most, inward, outward, inflow, cost = (
        parts.hourly("StorageUnit", name, key)
        for key in ("p_min_pu", "p_max_pu", "efficiency_store", "efficiency_dispatch", "inflow", "marginal_cost")
    )
    draft.note_fixed_size("StorageUnit", name, size_mw)
    plant = Plant(name, row["carrier"], zone, cost)
    energy_mwh = size_mw * parts.finite(name, row["max_hours"]) * float(outward.mean())
    is_cyclic = row["cyclic_state_of_charge"] or (
        row["cyclic_state_of_charge_per_period"] and parts.network.has_investment_periods
    )
    start_mwh = None if is_cyclic else row["state_of_charge_initial"] * float(outward.mean())
    can_charge = least.min() < 0 and inward.max() > 0
    if not can_charge and size_mw and (inflow.any() or start_mwh):
        draft.reservoirs.append(Reservoir(plant, size_mw * most, inflow * outward, energy_mwh, start_mwh))
        parts.note_unused("StorageUnit", [name], (*_UNIT_INPUTS, *_UNIT_START, "marginal_cost"))
        return
    if inflow.any() and size_mw:
        output_mw = np.minimum(inflow * outward, size_mw * most)
        draft.add_plant(plant, output_mw, suffix=" inflow")
        draft.notes.add_loss(
            "Inflow to a unit that also pumps became a plant beside the store, so together they can pass its rating",
            {name: float(output_mw.max())},
        )
    power_mw = size_mw * min(-least.mean(), most.mean())
    if _store(draft, name, row["carrier"], zone, power_mw, energy_mwh, float(np.mean(inward * outward))):
        if np.ptp([-least, most]) or np.ptp(inward * outward):
            draft.notes.add("A store gets one efficiency, and the lower of its two mean ratings", name)
        _note_start(draft, name, energy_mwh if start_mwh is None else start_mwh)
        parts.note_unused("StorageUnit", [name], (*_UNIT_INPUTS, *_UNIT_START))


def add_stores(draft: Draft, others: OtherBuses) -> set[str]:
    """Adds each Store that holds only electricity, and returns the names of the links that charge and empty them."""
    taken: set[str] = set()
    for name, row in draft.at_electricity("Store").items():
        # With no link to limit it, it can fill or empty in an hour.
        energy_mwh = _usable_mwh(draft, name)
        if _store(draft, name, row["carrier"], draft.zone_of[row["bus"]], energy_mwh, energy_mwh, 1.0):
            _note_stores(draft, [name], 1.0)
    for bus, names in others.stores.items():
        chargers = [one for one in others.feeding[bus] if one.inputs.keys() & draft.zone_of.keys()]
        dischargers = [one for one in others.drawing[bus] if one.outputs.keys() & draft.zone_of.keys()]
        links = [*chargers, *dischargers]
        zones = {draft.zone_of.get(end) for one in links for end in (*one.inputs, *one.outputs) if end != bus}
        if not (chargers and dischargers and len(zones) == 1) or others.loads_beyond(bus) or others.fuels(bus):
            continue
        _store_with_links(draft, names, str(zones.pop()), chargers, dischargers)
        taken |= {one.name for one in links}
    return taken


def _store_with_links(
    draft: Draft, names: list[str], zone: str, chargers: list[Converter], dischargers: list[Converter]
) -> None:
    charge_mw, stored_mw = _totals_mw(chargers)
    drawn_mw, release_mw = _totals_mw(dischargers)
    charging, releasing = (stored_mw / charge_mw, release_mw / drawn_mw) if charge_mw and drawn_mw else (0.0, 0.0)
    energy_mwh = sum(_usable_mwh(draft, name) for name in names) * releasing
    for one in dischargers:
        draft.note_fixed_size("Link", one.name, _totals_mw([one])[1])
    power_mw = min(charge_mw, release_mw)
    if _store(draft, names[0], dischargers[0].carrier, zone, power_mw, energy_mwh, charging * releasing):
        draft.notes.add("A Store and its links became one store of fixed size, at the lower mean rating", *names)
        draft.parts.note_unused("Link", [one.name for one in (*chargers, *dischargers)], LINK_INPUTS)
        _note_stores(draft, names, releasing)


def _totals_mw(links: list[Converter]) -> tuple[float, float]:
    """The mean power that these links can take in, and the mean that they can give out."""
    taken_mw = sum(np.mean(one.most_mw * rate) for one in links for rate in one.inputs.values())
    given_mw = sum(np.mean(one.most_mw * rate) for one in links for rate in one.outputs.values())
    return float(taken_mw), float(given_mw)


def _usable_mwh(draft: Draft, name: str) -> float:
    least, most = (draft.parts.hourly("Store", name, f"e_{end}_pu") for end in ("min", "max"))
    if np.ptp(least) or np.ptp(most):
        draft.notes.add("A store has one size, so the e_min_pu and e_max_pu of these are averaged", name)
    return draft.parts.finite(name, draft.parts.size("Store", name)) * float(np.mean(most - least))


def _note_stores(draft: Draft, names: list[str], releasing: float) -> None:
    parts = draft.parts
    for name in names:
        row = parts.rows("Store")[name]
        is_cyclic = row["e_cyclic"] or (row["e_cyclic_per_period"] and parts.network.has_investment_periods)
        lowest_mwh = parts.hourly("Store", name, "e_min_pu")[0] * parts.finite(name, parts.size("Store", name))
        start_mwh = _usable_mwh(draft, name) if is_cyclic else abs(row["e_initial"] - lowest_mwh)
        _note_start(draft, name, start_mwh * releasing)
    parts.note_unused("Store", names, ("bus", "e_min_pu", "e_max_pu", *_STORE_START))


def _note_start(draft: Draft, name: str, start_mwh: float) -> None:
    if start_mwh > 0:
        draft.notes.add_loss(
            "A store starts the record empty, and in PyPSA these are cyclic or start with a charge",
            {name: start_mwh},
            "MWh at most",
        )


def _store(
    draft: Draft, name: str, carrier: str, zone: str, power_mw: float, energy_mwh: float, efficiency: float
) -> bool:
    """Adds a store if it can work, and says whether it did."""
    if not (power_mw > 0 and energy_mwh > 0 and efficiency > 0):
        draft.notes.add("Dropped, as it has no capacity, or cannot both charge and release", name)
        return False
    size = {"power_mw": float(power_mw), "energy_mwh": float(energy_mwh), "efficiency": min(float(efficiency), 1.0)}
    draft.add_entry("storage", name, {"zone": zone, **size}, carrier)
    return True
