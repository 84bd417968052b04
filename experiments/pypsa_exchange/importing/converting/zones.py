"""Turns a network's electricity buses into zones, and their loads into demand."""

import numpy as np

from abm import InputError
from abm.common import limits
from experiments.pypsa_exchange.importing.converting.draft import Draft, Keys, Plant
from experiments.pypsa_exchange.importing.converting.low_voltage import merge_if_never_full
from experiments.pypsa_exchange.importing.reading.carriers import electric_buses, is_low_voltage

NEGATIVE_LOAD = "negative load"
"""The carrier of a plant that stands for the hours in which a zone's loads sum to less than zero."""


def add_zones(draft: Draft) -> None:
    """Gives each electricity bus its zone, and starts each zone's demand with its loads."""
    components = draft.components
    draft.zone_of = {bus: bus for bus in electric_buses(components.network)}
    if not draft.zone_of:
        raise InputError("The network has no bus whose carrier is AC, DC or electricity.")
    for bus in draft.zone_of:
        if is_low_voltage(components.bus_carrier(bus)):
            merge_if_never_full(draft, bus)
    zones = [bus for bus, zone in draft.zone_of.items() if bus == zone]
    limits.within(len(zones), limits.ENTRIES["zones"], "The network", "buses", "Cluster it into zones first.")
    draft.keys["zones"] = _zone_keys(draft, zones)
    draft.demand_mw = {zone: np.zeros(components.hours) for zone in zones}
    for name, load in draft.at_electricity("Load").items():
        draft.add_demand(load["bus"], components.load_mw(name))


def write_demand(draft: Draft) -> None:
    """Writes each zone's demand into the keys, once nothing more will be added to it."""
    for zone, mw in draft.demand_mw.items():
        if np.any(mw < 0):
            plant = Plant(f"{zone} {NEGATIVE_LOAD}", NEGATIVE_LOAD, zone, cost_per_mwh=np.zeros_like(mw))
            draft.add_plant(plant, np.maximum(-mw, 0), must_run=True)
            draft.notes.add("Negative load became a free must-run plant", zone)
        if np.any(mw > 0):
            demand = draft.number_or_column("demand", zone, np.maximum(mw, 0))
            draft.keys["zones"][zone] = {"demand_mw": demand, **draft.keys["zones"][zone]}


def _zone_keys(draft: Draft, zones: list[str]) -> Keys:
    """An entry for each zone, which has its bus's x and y if those can be a longitude and a latitude."""
    buses = draft.components.rows("Bus")
    places = {zone: {"latitude": float(buses[zone]["y"]), "longitude": float(buses[zone]["x"])} for zone in zones}
    are_on_earth = all(abs(place["latitude"]) <= 90 and -180 <= place["longitude"] <= 360 for place in places.values())
    are_given = any(place["latitude"] or place["longitude"] for place in places.values())
    if are_on_earth and are_given:
        return {zone: {"coordinates": place} for zone, place in places.items()}
    return {zone: {} for zone in zones}
