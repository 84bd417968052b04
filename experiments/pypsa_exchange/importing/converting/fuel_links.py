"""Turns each link that burns one fuel to make electricity into a plant. PyPSA-Eur writes its thermal plants so."""

import numpy as np

from abm.common.arrays import Floats
from experiments.pypsa_exchange.importing.converting.draft import PENNY_PER_MWH, Draft, Plant, Reservoir
from experiments.pypsa_exchange.importing.reading.converters import Converter
from experiments.pypsa_exchange.importing.reading.other_buses import Fuel, OtherBuses

_USED_ATTRIBUTES = ("p_min_pu", "p_max_pu", "p_set", "marginal_cost", "committable")


def add_if_plant(draft: Draft, other_buses: OtherBuses, link: Converter) -> bool:
    """Adds a link as a plant if it burns one fuel to make electricity at one bus, and says whether it does."""
    outlets = [bus for bus in link.outputs if bus in draft.zone_of]
    if len(outlets) != 1 or len(link.inputs) != 1:
        return False
    (fuel_bus,) = link.inputs
    if fuel_bus in draft.zone_of or not (fuels := other_buses.fuels(fuel_bus)):
        return False
    _FuelLink(draft, other_buses, link, fuel_bus, outlets[0], fuels).add()
    return True


class _FuelLink:
    """A link from a bus of fuel to a bus of electricity, its outlet."""

    def __init__(
        self, draft: Draft, other_buses: OtherBuses, link: Converter, fuel_bus: str, outlet: str, fuels: list[Fuel]
    ) -> None:
        self.draft, self.link, self.fuel_bus, self.outlet = draft, link, fuel_bus, outlet
        self.fuel_rate, self.output_rate = link.inputs[fuel_bus], link.outputs[outlet]
        self.least_mw, self.most_mw = link.least_mw * self.output_rate, link.most_mw * self.output_rate
        self.size_mw = float(self.most_mw.max())
        self.fuel_stores = other_buses.stores.get(fuel_bus, [])
        self.fuel_wanted_mw = wanted_mw = other_buses.most_drawn_mw(fuel_bus)
        """The fuel that this plant and all others at its bus could use in each hour."""
        self.fuels = sorted(fuels, key=lambda fuel: fuel.price_per_mwh.mean())
        """The supplies of its fuel, cheapest first."""
        self.ample_fuels = [
            fuel for fuel in self.fuels if np.all(fuel.mw >= wanted_mw) and fuel.stock_mwh >= wanted_mw.sum()
        ]
        """Those that could each meet all that is wanted."""

    def add(self) -> None:
        """Adds the link's least output as a must-run plant, and the rest as a plant or a reservoir."""
        draft, components, name = self.draft, self.draft.components, self.link.name
        plant = self._plant()
        draft.note_fixed_size("Link", name, self.size_mw)
        draft.add_must_run(plant, self.least_mw, self.most_mw)
        if not self.ample_fuels and not components.optimised:
            self._add_short_of_fuel(plant)
        elif np.any(self.most_mw > self.least_mw):
            draft.add_plant(plant, self.most_mw - self.least_mw)
        port_attributes = [key for key in components.rows("Link")[name] if key.startswith(("bus", "efficiency"))]
        components.note_unused("Link", [name], [*_USED_ATTRIBUTES, *port_attributes])

    def _plant(self) -> Plant:
        """The plant, with its cost and emissions for each MWh of electricity."""
        draft, link = self.draft, self.link
        fuel, price_per_mwh = self._solved_fuel() if draft.components.optimised else self._unsolved_fuel()
        # These are for each MWh of the link's power.
        tco2 = link.tco2_per_mwh + fuel.tco2_per_mwh * float(self.fuel_rate.mean())
        # A plant's emissions cannot be negative, so what it earns by removing carbon goes into its cost.
        removal_cost = draft.carbon_price_per_t * min(tco2, 0)
        cost = link.cost_per_mwh + price_per_mwh * self.fuel_rate + removal_cost - self._by_product_revenue()
        output_rate = np.where(self.output_rate > 0, self.output_rate, self.output_rate.mean())
        zone = draft.zone_of[self.outlet]
        return Plant(link.name, link.carrier, zone, cost / output_rate, float(tco2 / output_rate.mean()))

    def _solved_fuel(self) -> tuple[Fuel, Floats]:
        """The cheapest fuel, and its hourly price, which rises to that of PyPSA's solution whenever it is scarce."""
        draft, fuel = self.draft, self.fuels[0]
        # PyPSA's price also counts the carbon price, which the scenario adds for itself.
        bus_price = draft.components.hourly("Bus", self.fuel_bus, "marginal_price")
        solved_price = bus_price - draft.carbon_price_per_t * fuel.tco2_per_mwh
        is_scarce = solved_price > fuel.price_per_mwh + PENNY_PER_MWH
        if is_scarce.any() or not self.ample_fuels:
            self._note_loss("The fuel of these is limited. Here it is not, and costs what PyPSA found it worth")
        return fuel, np.where(is_scarce, solved_price, fuel.price_per_mwh)

    def _unsolved_fuel(self) -> tuple[Fuel, Floats]:
        """The cheapest fuel that is ample, or the dearest if none is, and its hourly price."""
        fuel = self.ample_fuels[0] if self.ample_fuels else self.fuels[-1]
        if self.fuels[0].price_per_mwh.mean() < fuel.price_per_mwh.mean():
            self._note_loss("The cheapest fuel of these is limited, so they pay the price of a dearer supply")
        return fuel, fuel.price_per_mwh

    def _by_product_revenue(self) -> Floats:
        """What the plant's heat or other output earns in each hour, for each MWh of the link's power."""
        components = self.draft.components
        revenue = np.zeros(components.hours)
        for bus in sorted(self.link.outputs.keys() - {self.outlet}):
            if components.optimised:
                revenue += self.link.outputs[bus] * components.hourly("Bus", bus, "marginal_price")
                self._note_loss("These sell their heat or other output at PyPSA's prices, with no duty to run")
            else:
                self._note_loss("These earn nothing for their heat or other output, and have no duty to run")
        return revenue

    def _add_short_of_fuel(self, plant: Plant) -> None:
        """Adds a plant whose fuel cannot keep it running in full. Those that draw on one bus share it by size."""
        draft, components, least_mw = self.draft, self.draft.components, self.least_mw
        share = float(np.mean(self.link.most_mw * self.fuel_rate) / self.fuel_wanted_mw.mean())
        draft.notes.add(
            "These have too little fuel to run in full, which the network's totals do not count", plant.name
        )
        if share < 1:
            self._note_loss("These share a limited fuel with other users, and each gets a fixed part of it")

        # From here on, fuel is counted as the electricity that this plant makes from its share.
        output_per_fuel = share * float(self.output_rate.mean() / self.fuel_rate.mean())
        # A supply is a stock if it could be used up within the record, and otherwise a flow.
        stocks_mwh = [fuel.stock_mwh for fuel in self.fuels if fuel.stock_mwh < fuel.mw.sum()]
        flows_mw = [fuel.mw for fuel in self.fuels if fuel.stock_mwh >= fuel.mw.sum()]
        stock_mwh = output_per_fuel * sum(stocks_mwh)
        flow_mw = output_per_fuel * sum(flows_mw, np.zeros(components.hours))
        most_mw = self.most_mw
        if not self.fuel_stores:
            most_mw = np.minimum(most_mw, output_per_fuel * sum(fuel.mw for fuel in self.fuels))
        flexible_mw = np.maximum(most_mw - least_mw, 0)
        stores_mwh = output_per_fuel * sum(components.finite_size("Store", name) for name in self.fuel_stores)
        size_mwh = max(stock_mwh, stores_mwh)
        if not size_mwh:
            draft.add_plant(plant, np.minimum(flexible_mw, np.maximum(flow_mw - least_mw, 0)))
            return

        # The must-run output has the first call on the flow, and then on the stock.
        is_cyclic = not stock_mwh and all(components.rows("Store")[name]["e_cyclic"] for name in self.fuel_stores)
        start_mwh = None if is_cyclic else max(stock_mwh - np.maximum(least_mw - flow_mw, 0).sum(), 0)
        inflow_mw = np.clip(flow_mw - least_mw, 0, size_mwh + flexible_mw)
        draft.reservoirs.append(Reservoir(plant, flexible_mw, inflow_mw, size_mwh, start_mwh))

    def _note_loss(self, sentence: str) -> None:
        self.draft.notes.add_loss(sentence, {self.link.name: self.size_mw})
