"""Converts a network's components to a draft, one kind after another."""

from abm import InputError
from abm.scenario.keys.schema import FORMAT
from experiments.pypsa_exchange.importing.converting.draft import Draft
from experiments.pypsa_exchange.importing.converting.generators import add_generators
from experiments.pypsa_exchange.importing.converting.links import add_links
from experiments.pypsa_exchange.importing.converting.market import (
    carbon_price_per_t,
    choose_hub,
    market_keys,
    note_merit_order,
)
from experiments.pypsa_exchange.importing.converting.other_sectors import add_other_sectors
from experiments.pypsa_exchange.importing.converting.sites import ensure_a_site
from experiments.pypsa_exchange.importing.converting.storage import add_storage_units, add_stores
from experiments.pypsa_exchange.importing.converting.zones import add_zones, write_demand
from experiments.pypsa_exchange.importing.reading.components import Components
from experiments.pypsa_exchange.importing.reading.loading import refuse_missing_buses
from experiments.pypsa_exchange.importing.reading.other_buses import OtherBuses


def convert(components: Components, name: str, currency: str | None) -> Draft:
    """A draft of the whole scenario, except for its reservoirs, which cannot be scheduled until the rest is loaded."""
    refuse_missing_buses(components)
    draft = Draft(components, carbon_price_per_t=carbon_price_per_t(components))
    add_zones(draft)
    add_generators(draft)
    add_storage_units(draft)
    other_buses = OtherBuses(components, draft.zone_of.keys())
    store_links = add_stores(draft, other_buses)
    add_other_sectors(draft, other_buses, store_links)
    add_links(draft)
    write_demand(draft)
    _refuse_if_no_demand_is_kept(draft, other_buses)
    note_merit_order(draft)
    _note_dropped_kinds(components)

    hub = choose_hub(draft)
    ensure_a_site(draft, hub)
    currency = currency or draft.export_record.get("currency")
    if not currency:
        currency = "EUR"
        draft.notes.add("The network names no currency, so it is labelled EUR")
    market = market_keys(draft, hub)
    draft.keys = {"format": FORMAT, "name": name, "currency": currency, **draft.keys, "market": market}
    return draft


def _refuse_if_no_demand_is_kept(draft: Draft, other_buses: OtherBuses) -> None:
    if other_buses.loads and not any(mw.any() for mw in draft.demand_mw.values()):
        bus = next(iter(other_buses.loads))
        raise InputError(
            "The scenario would have no demand, as no load is at an electricity bus or supplied from one. The bus "
            f'{bus} has a load, and the carrier "{draft.components.bus_carrier(bus)}". If that is electricity, '
            "set the carrier to AC."
        )


def _note_dropped_kinds(components: Components) -> None:
    """Notes the kinds of component that a scenario has no place for."""
    if shunts := components.rows("ShuntImpedance"):
        components.notes.add("Dropped every ShuntImpedance", *shunts)
    # Only newer releases of PyPSA have this kind.
    if any(component.name == "Process" for component in components.network.components.values()):
        for name in components.rows("Process"):
            components.notes.add_loss("Dropped every Process", {name: components.size("Process", name)})
