"""Turns a PyPSA network's components into a scenario's keys."""

from abm import InputError
from abm.scenario.keys.schema import FORMAT
from experiments.pypsa_exchange.importing.branches import add_branches
from experiments.pypsa_exchange.importing.components import Components
from experiments.pypsa_exchange.importing.draft import Draft
from experiments.pypsa_exchange.importing.fuels import OtherBuses
from experiments.pypsa_exchange.importing.generators import (
    add_generators,
    ensure_a_site,
    note_merit_order,
    value_of_lost_load,
)
from experiments.pypsa_exchange.importing.notes import amount
from experiments.pypsa_exchange.importing.sectors import add_sectors
from experiments.pypsa_exchange.importing.stores import add_storage_units, add_stores
from experiments.pypsa_exchange.importing.zones import add_zones, write_demand

_WITH_BUSES = ("Load", "Generator", "StorageUnit", "Store", "Line", "Transformer", "Link")
_CAPS_ON_CARBON = ("primary_energy", "co2_atmosphere")


def convert(parts: Components, name: str, currency: str | None) -> Draft:
    """The draft is whole but for its reservoirs, which need the rest of it loaded."""
    _refuse_missing_buses(parts)
    draft = Draft(parts, carbon_price_per_t=_carbon_price_per_t(parts))
    add_zones(draft)
    add_generators(draft)
    add_storage_units(draft)
    others = OtherBuses(parts, draft.zone_of.keys())
    add_sectors(draft, others, add_stores(draft, others))
    add_branches(draft)
    write_demand(draft)
    if others.loads and not any(mw.any() for mw in draft.demand_mw.values()):
        bus = next(iter(others.loads))
        raise InputError(
            f"The scenario would have no demand, as no load is at an electricity bus or supplied from one. The bus "
            f'{bus} has a load, and the carrier "{parts.rows("Bus")[bus]["carrier"]}". If that is electricity, '
            "set the carrier to AC."
        )
    note_merit_order(draft)
    _note_dropped_kinds(parts)
    zones, meta = list(draft.demand_mw), draft.meta
    hub = meta["hub"] if meta.get("hub") in zones else max(zones, key=lambda zone: draft.demand_mw[zone].sum())
    ensure_a_site(draft, hub)
    currency = currency or meta.get("currency")
    if not currency:
        draft.notes.add("The network names no currency, so it is labelled EUR")
    draft.notes.add(f"Pricing is zonal, as in PyPSA, and the hub is {hub}. Developers are the default ones")
    market = {"hub": hub, "pricing": "zonal", "value_of_lost_load": value_of_lost_load(draft)}
    market |= {"carbon_price_per_t": draft.carbon_price_per_t} if draft.carbon_price_per_t else {}
    draft.keys = {"format": FORMAT, "name": name, "currency": currency or "EUR", **draft.keys, "market": market}
    return draft


def _refuse_missing_buses(parts: Components) -> None:
    for kind in _WITH_BUSES:
        for name, row in parts.rows(kind).items():
            for key, bus in row.items():
                is_needed = key in ("bus", "bus0", "bus1")
                is_extra = key.removeprefix("bus").isdecimal() and isinstance(bus, str) and bus
                if (is_needed or is_extra) and bus not in parts.rows("Bus"):
                    raise InputError(f'{kind} {name} has the {key} "{bus}", which is not a bus of the network.')


def _note_dropped_kinds(parts: Components) -> None:
    if shunts := parts.rows("ShuntImpedance"):
        parts.notes.add("Dropped every ShuntImpedance", *shunts)
    if any(component.name == "Process" for component in parts.network.components.values()):
        for name in parts.rows("Process"):
            parts.notes.add_loss("Dropped every Process", {name: parts.size("Process", name)})


def _carbon_price_per_t(parts: Components) -> float:
    """A solved cap on emissions becomes its shadow price. Every other global constraint is dropped."""
    price_per_t = 0.0
    for name, row in parts.rows("GlobalConstraint").items():
        limit = f"{row['carrier_attribute']} {row['sense']} {amount(row['constant'])}"
        is_on_carbon = row["type"] in _CAPS_ON_CARBON and row["carrier_attribute"] == "co2_emissions"
        if parts.optimised and is_on_carbon and row["mu"] < 0:
            # PyPSA weighs emissions and costs by different weightings, of the snapshots and of any period.
            snapshots, periods = parts.network.snapshot_weightings.sum(), parts.network.investment_period_weightings
            price = -row["mu"] * snapshots["generators"] / snapshots["objective"]
            price *= (periods["years"] / periods["objective"]).prod()
            price_per_t += float(price)
            parts.notes.add_loss(
                f"The GlobalConstraint {name} ({limit}) became a fixed carbon price of {amount(price)} per tonne, "
                "which is its shadow price"
            )
        elif parts.optimised and is_on_carbon and row["mu"] == 0:
            parts.notes.add("Dropped each cap on emissions that had no shadow price in PyPSA's solution", name)
        else:
            parts.notes.add_loss(f"Dropped the GlobalConstraint: {name} ({row['type']}, {limit})")
    return price_per_t
