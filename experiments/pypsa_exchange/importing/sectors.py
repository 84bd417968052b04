"""The links between electricity and other carriers, as plants and as demand."""

from collections import Counter

import numpy as np

from abm import InputError
from abm.common.arrays import Floats, yearly
from experiments.pypsa_exchange.importing.carriers import is_wind_or_solar
from experiments.pypsa_exchange.importing.draft import Draft, Plant, Reservoir
from experiments.pypsa_exchange.importing.fuels import Fuel, OtherBuses
from experiments.pypsa_exchange.importing.notes import amount
from experiments.pypsa_exchange.importing.ports import Converter, ports

_USED = ("p_min_pu", "p_max_pu", "p_set", "marginal_cost", "committable")
_GWH = 1000
_PENNY = 0.01


def add_sectors(draft: Draft, others: OtherBuses, of_stores: set[str]) -> None:
    parts, electric = draft.parts, draft.zone_of.keys()
    links = [one for one in others.converters if one.name not in of_stores]
    coupled = [one for one in links if electric & {*one.inputs, *one.outputs}]
    directions = Counter(one.name for one in coupled)
    plants = {one.name for one in coupled if directions[one.name] == 1 and _add_plant(draft, others, one)}
    rest = [one for one in coupled if one.name not in plants]
    if parts.optimised:
        for name in dict.fromkeys(one.name for one in rest):
            _hold_as_solved(draft, name)
    else:
        _add_sole_supplies(draft, others, rest)
    if apart := [one.name for one in links if one.name not in directions]:
        draft.notes.add("These links carry no electricity, and count only towards the price of fuel", *apart)
    _note_other_buses(draft, others, of_stores)


def _note_other_buses(draft: Draft, others: OtherBuses, of_stores: set[str]) -> None:
    parts, electric = draft.parts, draft.zone_of.keys()
    for name in [name for names in others.generators.values() for name in names]:
        if is_wind_or_solar(name, parts.rows("Generator")[name]["carrier"]):
            draft.notes.add_loss(
                "This wind or solar is not at an electricity bus, so it is no site, and at most the fuel of a plant",
                {name: parts.size("Generator", name)},
            )
    if loads := [name for names in others.loads.values() for name in names]:
        total = amount(sum(yearly(parts.load_mw(name)) for name in loads) / _GWH)
        draft.notes.add(
            f"These loads, of {total} GWh a year, are not at an electricity bus, so only the electricity that links "
            "draw for them is demand",
            *loads,
        )
    kept = {bus for one in others.converters if one.name in of_stores for bus in one.inputs}
    stores = [name for bus, names in others.stores.items() if bus not in kept for name in names]
    if stores := [*stores, *(name for name, row in parts.rows("StorageUnit").items() if row["bus"] not in electric)]:
        draft.notes.add(
            "These are no stores here, as they do not just take a zone's electricity and return it", *stores
        )


def _add_plant(draft: Draft, others: OtherBuses, link: Converter) -> bool:
    """Adds a link that burns one fuel to make electricity, and says whether it is one."""
    parts, outlets = draft.parts, [bus for bus in link.outputs if bus in draft.zone_of]
    if len(outlets) != 1 or len(link.inputs) != 1 or link.inputs.keys() & draft.zone_of.keys():
        return False
    ((bus, burnt),), made = link.inputs.items(), link.outputs[outlets[0]]
    fuels = sorted(others.fuels(bus), key=lambda fuel: fuel.price_per_mwh.mean())
    if not fuels:
        return False
    least_mw, most_mw, drawn_mw = link.least_mw * made, link.most_mw * made, others.most_drawn_mw(bus)
    size = {link.name: float(most_mw.max())}
    ample = [fuel for fuel in fuels if np.all(fuel.mw >= drawn_mw) and fuel.stock_mwh >= drawn_mw.sum()]
    fuel = fuels[0] if parts.optimised else ample[0] if ample else fuels[-1]
    price = fuel.price_per_mwh
    if parts.optimised:
        # PyPSA's price counts scarcity, and also the carbon price, which the scenario adds for itself.
        solved = parts.hourly("Bus", bus, "marginal_price") - draft.carbon_price_per_t * fuel.tco2_per_mwh
        is_scarce = solved > price + _PENNY
        price = np.where(is_scarce, solved, price)
        if is_scarce.any() or not ample:
            draft.notes.add_loss(
                "The fuel of these is limited. Here it is not, and costs what PyPSA found it worth", size
            )
    elif fuels[0].price_per_mwh.mean() < price.mean():
        draft.notes.add_loss("The cheapest fuel of these is limited, so they pay the price of a dearer supply", size)
    tco2 = link.tco2 + fuel.tco2_per_mwh * float(burnt.mean())
    # A plant's emissions cannot be negative, so what it earns by removing carbon goes into its cost.
    cost = (
        link.cost
        + price * burnt
        + draft.carbon_price_per_t * min(tco2, 0)
        - _by_products(draft, link, outlets[0], size)
    )
    made = np.where(made > 0, made, made.mean())
    plant = Plant(link.name, link.carrier, draft.zone_of[outlets[0]], cost / made, float(tco2 / made.mean()))
    draft.note_fixed_size("Link", link.name, size[link.name])
    draft.add_must_run(plant, least_mw, most_mw)
    if not ample and not parts.optimised:
        _add_short_of_fuel(draft, others, link, plant, fuels)
    elif np.any(most_mw > least_mw):
        draft.add_plant(plant, most_mw - least_mw)
    read = [key for key in parts.rows("Link")[link.name] if key.startswith(("bus", "efficiency"))]
    parts.note_unused("Link", [link.name], [*_USED, *read])
    return True


def _by_products(draft: Draft, link: Converter, outlet: str, size: dict[str, float]) -> Floats:
    """What a plant's heat or other output is worth, for each MWh of the link's power."""
    worth = np.zeros(draft.parts.hours)
    for bus in link.outputs.keys() - {outlet}:
        if draft.parts.optimised:
            worth += link.outputs[bus] * draft.parts.hourly("Bus", bus, "marginal_price")
            draft.notes.add_loss("These sell their heat or other output at PyPSA's prices, with no duty to run", size)
        else:
            draft.notes.add_loss("These earn nothing for their heat or other output, and have no duty to run", size)
    return worth


def _add_short_of_fuel(draft: Draft, others: OtherBuses, link: Converter, plant: Plant, fuels: list[Fuel]) -> None:
    """Adds a plant whose fuel cannot keep it running in full. Those that draw on one bus share it by their sizes."""
    parts, (bus, burnt) = draft.parts, next(iter(link.inputs.items()))
    made = next(rate for end, rate in link.outputs.items() if end in draft.zone_of)
    share = float(np.mean(link.most_mw * burnt) / others.most_drawn_mw(bus).mean())
    draft.notes.add("These have too little fuel to run in full, which the network's totals do not count", link.name)
    if share < 1:
        draft.notes.add_loss(
            "These share a limited fuel with other users, and each gets a fixed part of it",
            {link.name: float(np.max(link.most_mw * made))},
        )
    mwh_per_fuel = share * float(made.mean() / burnt.mean())
    least_mw, most_mw = link.least_mw * made, link.most_mw * made
    stock_mwh = mwh_per_fuel * sum(fuel.stock_mwh for fuel in fuels if fuel.stock_mwh < fuel.mw.sum())
    flow_mw = mwh_per_fuel * sum((fuel.mw for fuel in fuels if fuel.stock_mwh >= fuel.mw.sum()), np.zeros(parts.hours))
    tanks = others.stores.get(bus, [])
    if not tanks:
        most_mw = np.minimum(most_mw, mwh_per_fuel * sum(fuel.mw for fuel in fuels))
    room_mwh = max(stock_mwh, mwh_per_fuel * sum(parts.finite(name, parts.size("Store", name)) for name in tanks))
    free_mw = np.maximum(most_mw - least_mw, 0)
    if not room_mwh:
        draft.add_plant(plant, np.minimum(free_mw, np.maximum(flow_mw - least_mw, 0)))
        return
    is_cyclic = not stock_mwh and all(parts.rows("Store")[name]["e_cyclic"] for name in tanks)
    start_mwh = None if is_cyclic else max(stock_mwh - np.maximum(least_mw - flow_mw, 0).sum(), 0)
    inflow_mw = np.clip(flow_mw - least_mw, 0, room_mwh + free_mw)
    draft.reservoirs.append(Reservoir(plant, free_mw, inflow_mw, room_mwh, start_mwh))


def _hold_as_solved(draft: Draft, name: str) -> None:
    """What a link took from electricity in PyPSA's solution becomes demand, and what it gave becomes must-run plant."""
    parts, carrier = draft.parts, draft.parts.rows("Link")[name]["carrier"]
    for port in ports(parts, name):
        if port.bus not in draft.zone_of:
            continue
        taken_mw = parts.hourly("Link", name, f"p{port.number}")
        draft.add_demand(port.bus, np.maximum(taken_mw, 0), carrier or name)
        plant = Plant(name, carrier, draft.zone_of[port.bus], np.zeros(parts.hours))
        draft.add_must_run(plant, -taken_mw, -taken_mw)
        if taken_mw.any():
            draft.notes.add_loss(
                "These links to other sectors are held at PyPSA's solution, as demand or as free must-run plant, "
                "so they do not respond to new wind and solar",
                {name: yearly(np.abs(taken_mw)) / _GWH},
                "GWh a year",
            )


def _add_sole_supplies(draft: Draft, others: OtherBuses, links: list[Converter]) -> None:
    """With no solution, a link's use of electricity is known only if it is the one supply of a load."""
    electric, undecided = draft.zone_of.keys(), {}
    for link in links:
        inlets = [bus for bus in link.inputs if bus in electric]
        served = [name for bus in link.outputs if bus not in electric for name in others.loads_beyond(bus)]
        if not inlets or not served:
            rates = [rate for bus, rate in (link.inputs | link.outputs).items() if bus in electric]
            draft.notes.add_loss(
                "Dropped, as it has no fuel to burn, load to serve or store to fill and empty (Link)",
                {link.name: float(np.max(link.most_mw * rates[0]))},
            )
        elif _is_sole_supply(draft, others, link):
            ((bus, given),) = link.outputs.items()
            mw = others.load_mw(bus) * link.inputs[inlets[0]] / given
            draft.add_demand(inlets[0], mw, link.carrier or link.name)
            if bus in others.stores or np.any(others.load_mw(bus) > link.most_mw * given):
                draft.notes.add_loss(
                    "These draw what their loads need in each hour, whatever their ratings and the stores behind them",
                    {link.name: yearly(mw) / _GWH},
                    "GWh a year",
                )
        else:
            undecided[link.name] = served
    if undecided:
        parts, (name, served) = draft.parts, next(iter(undecided.items()))
        total_mwh = sum(yearly(parts.load_mw(load)) for load in {one for all in undecided.values() for one in all})
        raise InputError(
            f"The network's demand for electricity is not known until it is solved. Loads of "
            f"{amount(total_mwh / _GWH)} GWh a year at other buses can be met with electricity or in other ways, as "
            f"{served[0]} at the bus {parts.rows('Load')[served[0]]['bus']} can through the link {name}. "
            f"{'Import' if parts.network.is_solved else 'Solve it, and import'} it with --optimised. "
            "If that bus carries electricity, set its carrier to AC."
        )


def _is_sole_supply(draft: Draft, others: OtherBuses, link: Converter) -> bool:
    bus = next(iter(link.outputs))
    return (
        len(link.inputs) == len(link.outputs) == len(others.feeding[bus]) == 1
        and not others.fuels(bus)
        and all(one.outputs.keys() <= draft.zone_of.keys() for one in others.drawing[bus])
    )
