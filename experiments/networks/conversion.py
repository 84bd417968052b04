"""Turns a PyPSA network's components into a scenario's keys."""

import numpy as np

from abm import InputError, limits
from abm.scenario.schema import FORMAT
from experiments.networks.branches import add_branches
from experiments.networks.draft import Draft, Keys
from experiments.networks.generators import add_generators, ensure_a_site, value_of_lost_load
from experiments.networks.stores import add_storage_units, add_stores

_ELECTRIC = ("", "ac", "dc", "electricity", "elec", "power")


def convert(draft: Draft, name: str, currency: str | None) -> Keys:
    parts, buses = draft.parts, draft.parts.active("Bus")
    zones = list(buses.index[buses["carrier"].str.lower().isin(_ELECTRIC)])
    if not zones:
        raise InputError("The network has no bus whose carrier is AC, DC or electricity.")
    limits.within(len(zones), limits.ENTRIES["zones"], "The network", "buses", "Cluster it into zones first.")
    draft.keys["zones"] = {zone: {} for zone in zones}
    east, north = buses.loc[zones, "x"], buses.loc[zones, "y"]
    if (east.any() or north.any()) and east.between(-180, 360).all() and north.between(-90, 90).all():
        for zone in zones:
            draft.keys["zones"][zone]["coordinates"] = {"latitude": float(north[zone]), "longitude": float(east[zone])}
    draft.demand_mw = {zone: np.zeros(parts.hours) for zone in zones}
    _loads(draft)
    add_generators(draft)
    add_storage_units(draft)
    add_branches(draft, add_stores(draft))
    for kind in ("GlobalConstraint", "ShuntImpedance", "Process"):
        if kind in [one.name for one in parts.network.components.values()] and len(dropped := parts.active(kind)):
            parts.note(f"Dropped every {kind}", *dropped.index)
    for zone, mw in draft.demand_mw.items():
        if mw.any():
            draft.keys["zones"][zone] = {"demand_mw": draft.hourly("demand", zone, mw), **draft.keys["zones"][zone]}
    meta = parts.network.meta.get("gridentry", {}) if isinstance(parts.network.meta, dict) else {}
    hub = meta["hub"] if meta.get("hub") in zones else max(zones, key=lambda zone: draft.demand_mw[zone].sum())
    ensure_a_site(draft, hub)
    currency = currency or meta.get("currency")
    if not currency:
        parts.note("The network names no currency, so it is labelled EUR")
    parts.note(f"Pricing is zonal, as in PyPSA, and the hub is {hub}. Developers are the default ones")
    market = {"hub": hub, "pricing": "zonal", "value_of_lost_load": value_of_lost_load(draft)}
    sections = {key: value for key, value in draft.keys.items() if value}
    return {"format": FORMAT, "name": name, "currency": currency or "EUR", **sections, "market": market}


def _loads(draft: Draft) -> None:
    loads = draft.in_zones("Load")
    for name, bus, sign in zip(loads.index, loads["bus"], loads["sign"], strict=True):
        draft.demand_mw[bus] = draft.demand_mw[bus] - sign * draft.parts.hourly("Load", name, "p_set")
    for zone, mw in draft.demand_mw.items():
        if np.any(mw < 0):
            draft.add_plant(f"{zone} negative load", zone, np.maximum(-mw, 0), 0 * mw, 0.0, must_run=True)
            draft.demand_mw[zone] = np.maximum(mw, 0)
            draft.parts.note("Negative load became a free must-run plant", zone)
