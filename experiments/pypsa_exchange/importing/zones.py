"""A network's electricity buses and their loads as a scenario's zones."""

import numpy as np

from abm import InputError
from abm.common import limits
from experiments.pypsa_exchange.importing.carriers import electric_buses, is_low_voltage, sheds_load
from experiments.pypsa_exchange.importing.components import Components, Row
from experiments.pypsa_exchange.importing.draft import Draft, Plant
from experiments.pypsa_exchange.importing.notes import amount
from experiments.pypsa_exchange.importing.ports import LINK_INPUTS, ports

NEGATIVE_LOAD = "negative load"
_LOWEST_EFFICIENCY = 0.85
"""Below this, a site's loss_factor could not hold the losses that it saves."""


def add_zones(draft: Draft) -> None:
    parts, buses = draft.parts, draft.parts.rows("Bus")
    draft.zone_of = {bus: bus for bus in electric_buses(parts.network)}
    if not draft.zone_of:
        raise InputError("The network has no bus whose carrier is AC, DC or electricity.")
    for bus in draft.zone_of:
        if is_low_voltage(buses[bus]["carrier"]):
            _merge_if_never_full(draft, bus)
    zones = [bus for bus, zone in draft.zone_of.items() if bus == zone]
    limits.within(len(zones), limits.ENTRIES["zones"], "The network", "buses", "Cluster it into zones first.")
    draft.keys["zones"] = {zone: {} for zone in zones}
    places = {zone: {"latitude": float(buses[zone]["y"]), "longitude": float(buses[zone]["x"])} for zone in zones}
    on_earth = all(abs(place["latitude"]) <= 90 and -180 <= place["longitude"] <= 360 for place in places.values())
    if on_earth and any(any(place.values()) for place in places.values()):
        draft.keys["zones"] = {zone: {"coordinates": place} for zone, place in places.items()}
    draft.demand_mw = {zone: np.zeros(parts.hours) for zone in zones}
    for name, load in draft.at_electricity("Load").items():
        draft.add_demand(load["bus"], parts.load_mw(name))


def write_demand(draft: Draft) -> None:
    """Writes each zone's demand into the keys, once nothing more will be added to it."""
    for zone, mw in draft.demand_mw.items():
        if np.any(mw < 0):
            plant = Plant(f"{zone} {NEGATIVE_LOAD}", NEGATIVE_LOAD, zone, np.zeros_like(mw))
            draft.add_plant(plant, np.maximum(-mw, 0), must_run=True)
            draft.notes.add("Negative load became a free must-run plant", zone)
        if np.any(mw > 0):
            demand = draft.hourly("demand", zone, np.maximum(mw, 0))
            draft.keys["zones"][zone] = {"demand_mw": demand, **draft.keys["zones"][zone]}


def _merge_if_never_full(draft: Draft, bus: str) -> None:
    """Makes a low-voltage bus part of the zone that feeds it, unless the links between them can fill."""
    parts = draft.parts

    def joining(kind: str) -> dict[str, Row]:
        ends = {name: {row["bus0"], row["bus1"]} for name, row in parts.rows(kind).items()}
        return {name: parts.rows(kind)[name] for name in ends if bus in ends[name] <= draft.zone_of.keys()}

    links = joining("Link")
    neighbours = {row[end] for row in links.values() for end in ("bus0", "bus1")} - {bus}
    if len(neighbours) != 1 or joining("Line") or joining("Transformer"):
        return
    zone = neighbours.pop()
    inward_mw, outward_mw, efficiencies = 0.0, 0.0, set()
    for name, row in links.items():
        size_mw, rate = _largest_mw(parts, "Link", name), parts.hourly("Link", name, "efficiency")
        forward, backward = parts.hourly("Link", name, "p_max_pu").min(), -parts.hourly("Link", name, "p_min_pu").max()
        inward, outward = (forward, backward) if row["bus1"] == bus else (backward, forward)
        if inward > 0:
            inward_mw += size_mw * inward * min(rate.min(), 1)
            efficiencies |= set(rate if row["bus1"] == bus else 1 / rate)
        outward_mw += size_mw * outward * min(rate.min(), 1) if outward > 0 else 0
    most_taken_mw, most_given_mw = _extremes_mw(parts, bus, set(links))
    is_fed = len(efficiencies) == 1 and _LOWEST_EFFICIENCY <= min(efficiencies) <= 1
    is_fed = is_fed and not is_low_voltage(parts.rows("Bus")[zone]["carrier"])
    if not is_fed or inward_mw < most_taken_mw or outward_mw < most_given_mw:
        return
    parts.note_unused("Link", links, LINK_INPUTS)
    draft.zone_of[bus], draft.delivered_share[bus] = zone, float(efficiencies.pop())
    draft.notes.add(
        "These low-voltage buses became part of the zones that feed them, as their links never fill or can be "
        "extended. The cost of those links is dropped",
        bus,
    )
    if (efficiency := draft.delivered_share[bus]) != 1:
        draft.notes.add(
            "Demand at these includes its distribution losses, and their sites have a loss_factor for the losses "
            "that they save",
            bus,
        )
        if most_given_mw > 0:
            draft.notes.add_loss(
                f"Any power that flows back from these is overstated by up to {amount(100 / efficiency**2 - 100)}%",
                {bus: most_given_mw},
                unit="",
            )


def _extremes_mw(parts: Components, bus: str, feeders: set[str]) -> tuple[float, float]:
    """The most that all at a bus could take from the links that feed it, and the most that it could give them."""

    def here(kind: str) -> dict[str, Row]:
        return {name: row for name, row in parts.rows(kind).items() if row["bus"] == bus}

    load_mw = sum((parts.load_mw(name) for name in here("Load")), np.zeros(parts.hours))
    either_way_mw = sum(_largest_mw(parts, kind, name) for kind in ("StorageUnit", "Store") for name in here(kind))
    taken_mw, given_mw = load_mw.max() + either_way_mw, either_way_mw - load_mw.min()
    injections = [
        ("Generator", name, np.array(row["sign"]))
        for name, row in here("Generator").items()
        if not sheds_load(name, row["carrier"], parts.hourly("Generator", name, "marginal_cost") / (row["sign"] or 1))
    ]
    for name, row in parts.rows("Link").items():
        if name not in feeders and bus in row.values():
            injections += [("Link", name, port.rate) for port in ports(parts, name) if port.bus == bus]
    for kind, name, rate in injections:
        shares = rate * np.array([parts.hourly(kind, name, f"p_{end}_pu") for end in ("min", "max")])
        taken_mw += -shares.min() * _largest_mw(parts, kind, name) if shares.min() < 0 else 0
        given_mw += shares.max() * _largest_mw(parts, kind, name) if shares.max() > 0 else 0
    return float(taken_mw), float(given_mw)


def _largest_mw(parts: Components, kind: str, name: str) -> float:
    row, size = parts.rows(kind)[name], "e_nom" if kind == "Store" else "p_nom"
    return float(row[f"{size}_max"] if row[f"{size}_extendable"] else row[size])
