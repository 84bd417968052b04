"""Reads the links that turn one carrier into another, such as a gas turbine, a charger or a heat pump.

A PyPSA link takes its power from bus0, and gives a multiple of that, its efficiency, to bus1 and to any further bus.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Floats
from experiments.pypsa_exchange.importing.reading.carriers import holds_carbon, is_atmosphere
from experiments.pypsa_exchange.importing.reading.components import Components

PLAIN_LINK_ATTRIBUTES = ("bus0", "bus1", "efficiency", "p_min_pu", "p_max_pu")
"""The attributes that describe a link which only carries power, at no cost."""
_PORT_ATTRIBUTE = re.compile(r"bus(\d+)")
_FORWARD, _BACKWARD = 1, -1


@dataclass(frozen=True, eq=False)
class Port:
    """One of the places at which a link meets a bus."""

    number: int
    bus: str
    rate: Floats
    """What the bus receives for each MW of the link's power. It is negative where the link takes from the bus."""


@dataclass(frozen=True, eq=False)
class Converter:
    """One direction of a link that has a bus other than electricity. Its rates are per MWh of the link's power."""

    name: str
    carrier: str
    inputs: dict[str, Floats]
    """The rate at which it takes from each bus, in each hour."""
    outputs: dict[str, Floats]
    """The rate at which it gives to each bus. Carbon dioxide is in neither the inputs nor the outputs."""
    tco2_per_mwh: float
    cost_per_mwh: Floats
    """Its own variable cost, with any price that the network puts on its carbon dioxide, but without its fuel."""
    least_mw: Floats
    most_mw: Floats


def ports(components: Components, name: str) -> list[Port]:
    """The ports of the link with this name, starting with bus0."""
    row = components.rows("Link")[name]
    found = [Port(0, row["bus0"], np.full(components.hours, -1.0))]
    for attribute, bus in row.items():
        match = _PORT_ATTRIBUTE.fullmatch(attribute)
        if match and attribute != "bus0" and isinstance(bus, str) and bus:
            number = int(match[1])
            efficiency = f"efficiency{number}" if number > 1 else "efficiency"
            found.append(Port(number, bus, components.hourly("Link", name, efficiency)))
    return found


def read_converters(components: Components, electric_buses: Collection[str]) -> list[Converter]:
    """A converter for each way that a link can run, unless the link only joins two electric buses."""
    carbon_prices = _carbon_prices(components)
    return [
        converter
        for name, row in components.rows("Link").items()
        if not (row["bus0"] in electric_buses and row["bus1"] in electric_buses)
        for converter in _directions_of(components, name, electric_buses, carbon_prices)
    ]


def _directions_of(
    components: Components, name: str, electric_buses: Collection[str], carbon_prices: dict[str, Floats]
) -> list[Converter]:
    cost_per_mwh, tco2_per_mwh = components.hourly("Link", name, "marginal_cost"), 0.0
    rates: dict[str, Floats] = {}
    for port in ports(components, name):
        carrier = components.bus_carrier(port.bus)
        if port.bus in electric_buses or not holds_carbon(carrier):
            rates[port.bus] = rates.get(port.bus, 0) + port.rate
            continue
        if port.bus in carbon_prices:
            cost_per_mwh = cost_per_mwh + port.rate * carbon_prices[port.bus]
            components.notes.add("The price that a Store puts on carbon dioxide is in the plants' variable costs")
        if is_atmosphere(port.bus, carrier):
            tco2_per_mwh += float(port.rate.mean())

    def running(sign: int, least_mw: Floats, most_mw: Floats) -> Converter:
        return Converter(
            name=name,
            carrier=components.rows("Link")[name]["carrier"],
            inputs={bus: _compact(-sign * rate) for bus, rate in rates.items() if sign * rate.mean() < 0},
            outputs={bus: _compact(sign * rate) for bus, rate in rates.items() if sign * rate.mean() > 0},
            tco2_per_mwh=sign * tco2_per_mwh,
            cost_per_mwh=_compact(sign * cost_per_mwh),
            least_mw=_compact(np.maximum(least_mw, 0)),
            most_mw=_compact(np.maximum(most_mw, 0)),
        )

    least_mw, most_mw = components.range_mw("Link", name, components.size("Link", name))
    runs_backward = components.hourly("Link", name, "p_min_pu").min() < 0
    directions = []
    if not runs_backward or components.hourly("Link", name, "p_max_pu").max() > 0:
        directions.append(running(_FORWARD, least_mw, most_mw))
    if runs_backward:
        directions.append(running(_BACKWARD, -most_mw, -least_mw))
    return directions


def _carbon_prices(components: Components) -> dict[str, Floats]:
    """The hourly price per tonne at each bus of carbon dioxide that has one.

    PyPSA states it as the marginal cost of the Store that takes the gas in, with the sign reversed.
    """
    prices = {}
    for name, row in components.rows("Store").items():
        if holds_carbon(components.bus_carrier(row["bus"])):
            cost_per_t = components.hourly("Store", name, "marginal_cost")
            if cost_per_t.any():
                prices[row["bus"]] = -cost_per_t
    return prices


def _compact(values: Floats) -> Floats:
    """Keeps a constant in the memory of one number, since a sector-coupled network has thousands of links."""
    return np.broadcast_to(values[0], values.shape) if values.min() == values.max() else values
