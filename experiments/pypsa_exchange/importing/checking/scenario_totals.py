"""Counts the demand, capacity and available energy of an imported scenario, as it loads from its files."""

from collections import defaultdict

import numpy as np

from abm import Scenario
from experiments.pypsa_exchange.importing.checking.totals import (
    ADDED_DEMAND_PREFIX,
    CHARGING,
    DEMAND,
    SALES,
    STORAGE_SIZE,
    TRANSMISSION,
    Totals,
    label_of,
)
from experiments.pypsa_exchange.importing.converting.draft import Draft
from experiments.pypsa_exchange.importing.converting.zones import NEGATIVE_LOAD
from experiments.pypsa_exchange.importing.reading.carriers import is_low_voltage


def scenario_totals(scenario: Scenario, draft: Draft) -> Totals:
    """The scenario's totals. Every capacity and energy is its own, and the draft says which label each comes under."""
    totals, spec, hourly = Totals(np.ones(scenario.hours)), scenario.spec, scenario.hourly

    # Demand is taken back to what the network's electric loads would sum to.
    demand_mw = np.sum([hourly["zones", zone, "demand_mw"] for zone in spec.zones], axis=0)
    for cause, added_mw in draft.added_demand_mw.items():
        mw = np.resize(added_mw, scenario.hours)
        totals.add(ADDED_DEMAND_PREFIX + cause, mw, mw)
        demand_mw -= mw
    for name in spec.plants:
        mw, carrier = hourly["plants", name, "capacity_mw"], draft.carriers["plants", name]
        if carrier == NEGATIVE_LOAD:
            demand_mw -= mw
        else:
            capacity_mw = None if name in draft.site_output_plants else mw
            available_mw = None if name in draft.reservoir_spare_plants else mw
            totals.add(label_of(carrier), capacity_mw, available_mw)
    totals.add(DEMAND, demand_mw, demand_mw)

    buildable_availabilities = defaultdict(list)
    for name, site in spec.sites.items():
        label, availability = label_of(draft.carriers.get(("sites", name), "")), hourly["sites", name, "availability"]
        totals.add(label, site.existing_mw, site.existing_mw * availability)
        if site.max_mw != 0:
            buildable_availabilities[label].append(availability)
    totals.add_new_plant(buildable_availabilities)

    for key in spec.outside_markets:
        totals.add(label_of(draft.carriers[key]), hourly[*key, "import_mw"], hourly[*key, "import_mw"])
        totals.add(SALES, hourly[*key, "export_mw"], hourly[*key, "export_mw"])
    for name, store in spec.storage.items():
        totals.add(label_of(draft.carriers["storage", name]), store.power_mw)
        totals.add(CHARGING, store.power_mw)
        totals.add(STORAGE_SIZE, store.energy_mwh)
    for name, link in spec.links.items():
        if not any(is_low_voltage(draft.components.bus_carrier(zone)) for zone in link.between):
            totals.add(TRANSMISSION, hourly["links", name, "capacity_mw"])
    return totals
