"""Merges a low-voltage bus into the zone that feeds it, where the links between them can never fill.

PyPSA-Eur puts most demand and all rooftop solar on such buses. The links that join one to its zone are its feeders.
"""

from typing import NamedTuple

import numpy as np

from experiments.pypsa_exchange.importing.converting.draft import Draft
from experiments.pypsa_exchange.importing.notes import amount
from experiments.pypsa_exchange.importing.reading.carriers import is_low_voltage, sheds_load
from experiments.pypsa_exchange.importing.reading.components import Components, Row, size_attribute
from experiments.pypsa_exchange.importing.reading.converters import PLAIN_LINK_ATTRIBUTES, ports

_LOWEST_EFFICIENCY = 0.85
"""Below this, a site's loss_factor could not hold the losses that it saves."""


class _FeederLimits(NamedTuple):
    """What a bus's feeders can carry together, even in their worst hour."""

    inward_mw: float
    outward_mw: float
    inward_efficiencies: set[float]
    """Every efficiency with which any of them carries power to the bus, in any hour."""


def merge_if_never_full(draft: Draft, bus: str) -> None:
    """Makes a low-voltage bus part of its zone, if links of one efficiency feed it from there alone and cannot fill."""
    components = draft.components
    feeders = _electric_branches_at(draft, "Link", bus)
    neighbours = {row[end] for row in feeders.values() for end in ("bus0", "bus1")} - {bus}
    if len(neighbours) != 1 or any(_electric_branches_at(draft, kind, bus) for kind in ("Line", "Transformer")):
        return
    (zone,) = neighbours
    limits = _feeder_limits(components, bus, feeders)
    most_taken_mw, most_given_mw = _extremes_mw(components, bus, set(feeders))
    if len(limits.inward_efficiencies) != 1 or is_low_voltage(components.bus_carrier(zone)):
        return
    efficiency = float(min(limits.inward_efficiencies))
    can_fill = limits.inward_mw < most_taken_mw or limits.outward_mw < most_given_mw
    if can_fill or not _LOWEST_EFFICIENCY <= efficiency <= 1:
        return

    components.note_unused("Link", feeders, PLAIN_LINK_ATTRIBUTES)
    draft.zone_of[bus], draft.delivered_share[bus] = zone, efficiency
    draft.notes.add(
        "These low-voltage buses became part of the zones that feed them, as their links never fill or can be "
        "extended. The cost of those links is dropped",
        bus,
    )
    if efficiency != 1:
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


def _electric_branches_at(draft: Draft, kind: str, bus: str) -> dict[str, Row]:
    """The lines, transformers or links that join this bus to an electricity bus."""
    return {
        name: row
        for name, row in draft.components.rows(kind).items()
        if bus in (row["bus0"], row["bus1"]) and row["bus0"] in draft.zone_of and row["bus1"] in draft.zone_of
    }


def _feeder_limits(components: Components, bus: str, feeders: dict[str, Row]) -> _FeederLimits:
    inward_mw, outward_mw, inward_efficiencies = 0.0, 0.0, set()
    for name, row in feeders.items():
        size_mw, efficiency = _largest_size(components, "Link", name), components.hourly("Link", name, "efficiency")
        forward_share = components.hourly("Link", name, "p_max_pu").min()
        backward_share = -components.hourly("Link", name, "p_min_pu").max()
        points_inward = row["bus1"] == bus
        inward_share = forward_share if points_inward else backward_share
        outward_share = backward_share if points_inward else forward_share
        if inward_share > 0:
            inward_mw += size_mw * inward_share * min(efficiency.min(), 1)
            inward_efficiencies |= set(efficiency if points_inward else 1 / efficiency)
        if outward_share > 0:
            outward_mw += size_mw * outward_share * min(efficiency.min(), 1)
    return _FeederLimits(inward_mw, outward_mw, inward_efficiencies)


def _extremes_mw(components: Components, bus: str, feeders: set[str]) -> tuple[float, float]:
    """The most that everything at a bus could take from its feeders, and the most that it could give them."""

    def at_bus(kind: str) -> dict[str, Row]:
        return {name: row for name, row in components.rows(kind).items() if row["bus"] == bus}

    load_mw = sum((components.load_mw(name) for name in at_bus("Load")), np.zeros(components.hours))
    storage_mw = sum(
        _largest_size(components, kind, name) for kind in ("StorageUnit", "Store") for name in at_bus(kind)
    )
    taken_mw, given_mw = load_mw.max() + storage_mw, storage_mw - load_mw.min()

    # Each of these has the MW that the bus receives for each MW of the component's power.
    injections = [
        ("Generator", name, np.array(row["sign"]))
        for name, row in at_bus("Generator").items()
        if not sheds_load(name, row["carrier"], components.generator_cost_per_mwh(name))
    ]
    for name, row in components.rows("Link").items():
        if name not in feeders and bus in row.values():
            injections += [("Link", name, port.rate) for port in ports(components, name) if port.bus == bus]
    for kind, name, rate in injections:
        shares = rate * np.array([components.hourly(kind, name, limit) for limit in ("p_min_pu", "p_max_pu")])
        if shares.min() < 0:
            taken_mw += -shares.min() * _largest_size(components, kind, name)
        if shares.max() > 0:
            given_mw += shares.max() * _largest_size(components, kind, name)
    return float(taken_mw), float(given_mw)


def _largest_size(components: Components, kind: str, name: str) -> float:
    """The largest that PyPSA could make a component. A Store's MWh count as MW, as it can fill in an hour."""
    row, attribute = components.rows(kind)[name], size_attribute(kind)
    return float(row[f"{attribute}_max"] if row[f"{attribute}_extendable"] else row[attribute])
