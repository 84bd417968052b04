"""Tells what a bus or a generator is from the name of its carrier, which in PyPSA is free text."""

import re
from typing import Any

import networkx as nx

from abm.common.arrays import Floats

# The first alternative is empty, so that a bus with no carrier is electric.
_ELECTRIC = re.compile(r"|ac|dc|hvac|hvdc|elec|electricity|power|[hm]v|(high|medium)[ _-]?voltage", re.IGNORECASE)
_LOW_VOLTAGE = re.compile(r"lv|low[ _-]?voltage|(electricity )?distribution( grid)?", re.IGNORECASE)
_CARBON = re.compile(r"co2|carbon dioxide|emission|atmosphere", re.IGNORECASE)
_CAPTURED = re.compile(r"stor|sequest|captur", re.IGNORECASE)
_WIND_OR_SOLAR_CARRIER = re.compile(r"wind|solar|pv|photovolt", re.IGNORECASE)
# A generator's own name must have the whole word, so that "Windsor CCGT" does not match.
_WIND_OR_SOLAR_NAME = re.compile(r"(?<![a-z])((on|off)?wind|solar|pv)(?![a-z])", re.IGNORECASE)
_SHEDDING = re.compile(r"shed|lost.?load|voll|unserved", re.IGNORECASE)
_ENDS_IN_LOAD = re.compile(r"(^|[ _-])load$", re.IGNORECASE)
_LEAST_SHEDDING_COST_PER_MWH = 500
"""A generator that always costs this much is dearer than a real plant, so its name alone can mark it as shedding."""


def electric_buses(network: Any) -> list[str]:
    """The buses whose carrier or load is electricity, and any that a line or a transformer joins to those."""
    carriers = network.buses["carrier"]
    electric = {bus for bus, carrier in carriers.items() if _ELECTRIC.fullmatch(carrier) or is_low_voltage(carrier)}
    electric |= set(network.loads["bus"][network.loads["carrier"].str.lower() == "electricity"])
    wires: nx.Graph[str] = nx.Graph()
    for branches in (network.lines, network.transformers):
        wires.add_edges_from(zip(branches["bus0"], branches["bus1"], strict=True))
    for joined in nx.connected_components(wires):
        if joined & electric:
            electric |= joined
    return [bus for bus in carriers.index if bus in electric]


def is_low_voltage(carrier: str) -> bool:
    """Whether a bus with this carrier stands for a distribution grid."""
    return bool(_LOW_VOLTAGE.fullmatch(carrier))


def holds_carbon(carrier: str) -> bool:
    """Whether a bus with this carrier holds carbon dioxide, either emitted or captured."""
    return bool(_CARBON.search(carrier))


def is_atmosphere(bus: str, carrier: str) -> bool:
    """Whether the carbon dioxide that reaches this bus is emitted, and not captured."""
    return holds_carbon(carrier) and not _CAPTURED.search(f"{bus} {carrier}")


def is_wind_or_solar(name: str, carrier: str) -> bool:
    """Whether a generator is wind or solar power. Its name counts only if it has no carrier."""
    match = _WIND_OR_SOLAR_CARRIER.search(carrier) if carrier else _WIND_OR_SOLAR_NAME.search(name)
    return bool(match) and "thermal" not in carrier


def sheds_load(name: str, carrier: str, cost_per_mwh: Floats, covers_demand: bool = True) -> bool:
    """Whether a generator stands for lost load.

    A name is not enough: "base load" is a plant, and so is a small, cheap block of demand response.
    """
    if cost_per_mwh.min() >= _LEAST_SHEDDING_COST_PER_MWH:
        return any(pattern.search(text) for pattern in (_SHEDDING, _ENDS_IN_LOAD) for text in (name, carrier))
    return covers_demand and bool(_SHEDDING.search(carrier))
