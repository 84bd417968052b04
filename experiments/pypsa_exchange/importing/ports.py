"""The links that turn one carrier into another, such as a gas turbine, a charger or a heat pump."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from abm.common.arrays import Floats
from experiments.pypsa_exchange.importing.carriers import holds_carbon, is_atmosphere
from experiments.pypsa_exchange.importing.components import Components

_PORT = re.compile(r"bus(\d+)")
LINK_INPUTS = ("bus0", "bus1", "efficiency", "p_min_pu", "p_max_pu")


@dataclass(frozen=True, eq=False)
class Port:
    number: int
    bus: str
    rate: Floats
    """What the bus receives for each MW of the link's power. It is negative where the link takes from the bus."""


@dataclass(frozen=True, eq=False)
class Converter:
    """One direction of a link that has a bus other than electricity. Its figures are per MW of the link's power."""

    name: str
    carrier: str
    inputs: dict[str, Floats]
    outputs: dict[str, Floats]
    """Carbon dioxide is in neither the inputs nor the outputs."""
    tco2: float
    cost: Floats
    """It includes any price that the network puts on its carbon dioxide."""
    least_mw: Floats
    most_mw: Floats


def ports(parts: Components, name: str) -> list[Port]:
    found = [Port(0, parts.rows("Link")[name]["bus0"], np.full(parts.hours, -1.0))]
    for key, bus in parts.rows("Link")[name].items():
        if (match := _PORT.fullmatch(key)) and key != "bus0" and isinstance(bus, str) and bus:
            number = int(match[1])
            found.append(Port(number, bus, parts.hourly("Link", name, f"efficiency{number if number > 1 else ''}")))
    return found


def converters(parts: Components, electric: Collection[str]) -> list[Converter]:
    """A link that can run both ways gives two."""
    found, buses, carbon_prices = [], parts.rows("Bus"), _carbon_prices(parts)
    for name, row in parts.rows("Link").items():
        if row["bus0"] in electric and row["bus1"] in electric:
            continue
        cost, tco2, rates = parts.hourly("Link", name, "marginal_cost"), 0.0, dict[str, Floats]()
        for port in ports(parts, name):
            carrier = buses[port.bus]["carrier"]
            if port.bus in electric or not holds_carbon(carrier):
                rates[port.bus] = rates.get(port.bus, 0) + port.rate
                continue
            if port.bus in carbon_prices:
                cost = cost + port.rate * carbon_prices[port.bus]
                parts.notes.add("The price that a Store puts on carbon dioxide is in the plants' variable costs")
            tco2 += float(port.rate.mean()) if is_atmosphere(port.bus, carrier) else 0
        least_mw, most_mw = parts.range_mw("Link", name, parts.size("Link", name))
        runs_back = parts.hourly("Link", name, "p_min_pu").min() < 0
        runs_forward = not runs_back or parts.hourly("Link", name, "p_max_pu").max() > 0
        for sign, runs, limits_mw in ((1, runs_forward, (least_mw, most_mw)), (-1, runs_back, (-most_mw, -least_mw))):
            if runs:
                inputs = {bus: _compact(-sign * rate) for bus, rate in rates.items() if sign * rate.mean() < 0}
                outputs = {bus: _compact(sign * rate) for bus, rate in rates.items() if sign * rate.mean() > 0}
                low_mw, high_mw = (_compact(np.maximum(mw, 0)) for mw in limits_mw)
                found.append(
                    Converter(
                        name, row["carrier"], inputs, outputs, sign * tco2, _compact(sign * cost), low_mw, high_mw
                    )
                )
    return found


def _carbon_prices(parts: Components) -> dict[str, Floats]:
    """PyPSA prices carbon dioxide by the marginal cost of the Store that takes it in, with the sign reversed."""
    return {
        row["bus"]: -parts.hourly("Store", name, "marginal_cost")
        for name, row in parts.rows("Store").items()
        if holds_carbon(parts.rows("Bus")[row["bus"]]["carrier"]) and parts.hourly("Store", name, "marginal_cost").any()
    }


def _compact(values: Floats) -> Floats:
    """Keeps a constant as one number, since a sector-coupled network has thousands of links."""
    return np.broadcast_to(values[0], values.shape) if values.min() == values.max() else values
