"""Traces what supplies each bus that carries something other than electricity, at what price, and what it serves."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import networkx as nx
import numpy as np

from abm.common.arrays import Floats
from experiments.pypsa_exchange.importing.reading.carriers import holds_carbon, sheds_load
from experiments.pypsa_exchange.importing.reading.components import Components
from experiments.pypsa_exchange.importing.reading.converters import Converter, read_converters


@dataclass(frozen=True, eq=False)
class Fuel:
    """One source of supply to a bus, as it arrives there. Its MW and MWh are of the fuel."""

    price_per_mwh: Floats
    tco2_per_mwh: float
    mw: Floats
    """The most that it can supply in each hour. It may be infinite."""
    stock_mwh: float
    """The most that it can supply over the record. It may be infinite."""


class OtherBuses:
    """The buses that carry neither electricity nor carbon dioxide, such as those of gas, heat or a battery's cells."""

    def __init__(self, components: Components, electric_buses: Collection[str]) -> None:
        self._components, self._electric_buses = components, electric_buses
        self.converters = read_converters(components, electric_buses)
        self.loads = self._names_by_bus("Load")
        self.stores = self._names_by_bus("Store")
        self.generators = {
            bus: [name for name in names if not self._sheds_load(name)]
            for bus, names in self._names_by_bus("Generator").items()
        }
        self.feeding: dict[str, list[Converter]] = defaultdict(list)
        """The converters that give to each bus."""
        self.drawing: dict[str, list[Converter]] = defaultdict(list)
        """The converters that take from each bus."""
        self._flows: nx.DiGraph[str] = nx.DiGraph()
        for link in self.converters:
            for bus in link.outputs:
                self.feeding[bus].append(link)
            for bus in link.inputs:
                self.drawing[bus].append(link)
                self._flows.add_edges_from((bus, end) for end in link.outputs if end not in electric_buses)
        # A network counts emissions either where links put them in the atmosphere, or by the carrier of the fuel.
        self._counts_emissions_by_carrier = not any(link.tco2_per_mwh for link in self.converters)
        self._local_fuels = cache(self._read_local_fuels)

    def loads_beyond(self, bus: str) -> list[str]:
        """The loads at this bus, and at any other that it can supply without going through electricity."""
        reached = {bus, *(nx.descendants(self._flows, bus) if bus in self._flows else ())}
        return [name for end, names in self.loads.items() if end in reached for name in names]

    def load_mw(self, bus: str) -> Floats:
        """The total of the loads at a bus, in each hour."""
        loads_mw = (self._components.load_mw(name) for name in self.loads.get(bus, ()))
        return sum(loads_mw, np.zeros(self._components.hours))

    def most_drawn_mw(self, bus: str) -> Floats:
        """What a bus must supply in each hour to meet its loads, and to run all its power plants in full."""
        plants = [link for link in self.drawing[bus] if any(end in self._electric_buses for end in link.outputs)]
        return sum((link.most_mw * link.inputs[bus] for link in plants), np.maximum(self.load_mw(bus), 0))

    def fuels(self, bus: str) -> list[Fuel]:
        """The supplies at a bus, and those that reach it through links such as a pipeline or a refinery."""
        return self._fuels_upstream(bus, visited=set())

    def _fuels_upstream(self, bus: str, visited: set[str]) -> list[Fuel]:
        visited.add(bus)
        fuels = list(self._local_fuels(bus))
        for link in self.feeding[bus]:
            if len(link.inputs) != 1:
                continue
            ((source, input_rate),) = link.inputs.items()
            if source in visited or source in self._electric_buses:
                continue
            output_rate = link.outputs[bus].mean()
            input_per_output = input_rate.mean() / output_rate
            link_mw = np.inf if self._grows_as_needed("Link", link.name) else link.most_mw
            fuels += [
                Fuel(
                    price_per_mwh=(link.cost_per_mwh + fuel.price_per_mwh * input_rate) / output_rate,
                    tco2_per_mwh=link.tco2_per_mwh / output_rate + fuel.tco2_per_mwh * input_per_output,
                    mw=np.minimum(fuel.mw / input_per_output, link_mw * output_rate),
                    stock_mwh=fuel.stock_mwh / input_per_output,
                )
                for fuel in self._fuels_upstream(source, visited)
            ]
        return [fuel for fuel in fuels if fuel.mw.max() > 0]

    def _read_local_fuels(self, bus: str) -> list[Fuel]:
        """The generators at a bus, and any Store there that starts with a stock and is not charged by electricity."""
        fuels = [self._generator_fuel(name) for name in self.generators.get(bus, ())]
        is_charged = any(source in self._electric_buses for link in self.feeding[bus] for source in link.inputs)
        for name in self.stores.get(bus, ()):
            row = self._components.rows("Store")[name]
            if row["e_initial"] > 0 and not row["e_cyclic"] and not is_charged:
                fuels.append(self._store_fuel(name, bus))
        return fuels

    def _generator_fuel(self, name: str) -> Fuel:
        components = self._components
        sign = components.rows("Generator")[name]["sign"]
        size_mw = np.inf if self._grows_as_needed("Generator", name) else components.size("Generator", name)
        if np.isinf(size_mw):
            mw = np.where(sign * components.hourly("Generator", name, "p_max_pu") > 0, np.inf, 0)
        else:
            _, most_mw = components.range_mw("Generator", name, size_mw)
            mw = np.maximum(sign * most_mw, 0)
        tco2_per_mwh = components.generator_tco2_per_mwh(name) if self._counts_emissions_by_carrier else 0.0
        return Fuel(components.generator_cost_per_mwh(name), tco2_per_mwh, mw, components.generator_limit_mwh(name))

    def _store_fuel(self, name: str, bus: str) -> Fuel:
        components = self._components
        carrier = components.rows("Carrier").get(components.bus_carrier(bus), {})
        return Fuel(
            price_per_mwh=components.hourly("Store", name, "marginal_cost"),
            tco2_per_mwh=carrier.get("co2_emissions", 0.0) if self._counts_emissions_by_carrier else 0.0,
            mw=np.full(components.hours, np.inf),
            stock_mwh=components.rows("Store")[name]["e_initial"],
        )

    def _grows_as_needed(self, kind: str, name: str) -> bool:
        """Whether PyPSA would extend a supply of fuel as far as it is needed."""
        components = self._components
        row = components.rows(kind)[name]
        is_unlimited = row["p_nom_extendable"] and np.isinf(row["p_nom_max"])
        return bool(is_unlimited and (not components.optimised or components.capital_cost_per_year(kind, name) == 0))

    def _names_by_bus(self, kind: str) -> dict[str, list[str]]:
        names: dict[str, list[str]] = {}
        for name, row in self._components.rows(kind).items():
            if row["bus"] not in self._electric_buses and not holds_carbon(self._components.bus_carrier(row["bus"])):
                names.setdefault(row["bus"], []).append(name)
        return names

    def _sheds_load(self, generator: str) -> bool:
        carrier = self._components.rows("Generator")[generator]["carrier"]
        return sheds_load(generator, carrier, self._components.generator_cost_per_mwh(generator))
