"""What the names of a network's carriers say about its buses and generators."""

import re
from typing import Any

import networkx as nx

from abm.common.arrays import Floats

_ELECTRIC = re.compile(r"|ac|dc|hvac|hvdc|elec|electricity|power|[hm]v|(high|medium)[ _-]?voltage", re.IGNORECASE)
_LOW_VOLTAGE = re.compile(r"lv|low[ _-]?voltage|(electricity )?distribution( grid)?", re.IGNORECASE)
_CARBON = re.compile(r"co2|carbon dioxide|emission|atmosphere", re.IGNORECASE)
_CAPTURED = re.compile(r"stor|sequest|captur", re.IGNORECASE)
_WEATHER = re.compile(r"wind|solar|pv|photovolt", re.IGNORECASE)
_WEATHER_NAME = re.compile(r"(?<![a-z])((on|off)?wind|solar|pv)(?![a-z])", re.IGNORECASE)
_SHEDDING = re.compile(r"shed|lost.?load|voll|unserved", re.IGNORECASE)
_LOAD = re.compile(r"(^|[ _-])load$", re.IGNORECASE)
_DEARER_THAN_PLANT = 500


def electric_buses(network: Any) -> list[str]:
    """The buses whose carrier or load is electricity, and any that a line or a transformer joins to those."""
    carriers = network.buses["carrier"]
    found = {bus for bus, carrier in carriers.items() if _ELECTRIC.fullmatch(carrier) or is_low_voltage(carrier)}
    found |= set(network.loads["bus"][network.loads["carrier"].str.lower() == "electricity"])
    wires: nx.Graph[str] = nx.Graph()
    for branches in (network.lines, network.transformers):
        wires.add_edges_from(zip(branches["bus0"], branches["bus1"], strict=True))
    for joined in nx.connected_components(wires):
        found |= joined if joined & found else set()
    return [bus for bus in carriers.index if bus in found]


def is_low_voltage(carrier: str) -> bool:
    return bool(_LOW_VOLTAGE.fullmatch(carrier))


def holds_carbon(carrier: str) -> bool:
    return bool(_CARBON.search(carrier))


def is_atmosphere(bus: str, carrier: str) -> bool:
    return holds_carbon(carrier) and not _CAPTURED.search(f"{bus} {carrier}")


def is_wind_or_solar(name: str, carrier: str) -> bool:
    return bool(_WEATHER.search(carrier) if carrier else _WEATHER_NAME.search(name)) and "thermal" not in carrier


def sheds_load(name: str, carrier: str, cost_per_mwh: Floats, covers_demand: bool = True) -> bool:
    """A name is not enough: "base load" is a plant, and so is a small, cheap block of demand response."""
    if cost_per_mwh.min() >= _DEARER_THAN_PLANT:
        return any(pattern.search(text) for pattern in (_SHEDDING, _LOAD) for text in (name, carrier))
    return covers_demand and bool(_SHEDDING.search(carrier))
