"""Hourly totals over a group of zones, for the checks that are made before anything is dispatched."""

from typing import Literal

import numpy as np

from abm.common.arrays import Floats
from abm.scenario.hourly.record import Record
from abm.scenario.keys.schema import Spec, zone_of_market
from abm.scenario.paths import factor

ROUNDING_MW = 1e-6
"""A total that passes a limit by less than this does so only by rounding error."""


def demand_mw(spec: Spec, record: Record, zones: set[str]) -> Floats:
    """The hourly demand of these zones in the last year."""
    parts = (
        record.values["zones", zone, "demand_mw"] * factor(spec.paths.demand, spec.years, zone)
        for zone in sorted(zones)
    )
    return sum(parts, np.zeros(record.hours))


def trade_mw(spec: Spec, record: Record, zones: set[str], limit: Literal["import_mw", "export_mw"]) -> Floats:
    """The sum of `import_mw` or of `export_mw` over the outside markets in these zones. It may be infinite."""
    parts = (record.values[*market, limit] for market in spec.outside_markets if zone_of_market(market) in zones)
    return sum(parts, np.zeros(record.hours))


def most_vre_mw(spec: Spec, record: Record, zones: set[str]) -> Floats:
    """The hourly output of wind and solar in these zones, were each site built up to its limit. It may be infinite."""
    total_mw = np.zeros(record.hours)
    for name, site in spec.sites.items():
        if site.zone in zones:
            availability = record.values["sites", name, "availability"] * site.loss_factor
            if site.max_mw is None:
                total_mw[availability > 0] = np.inf
            else:
                total_mw += availability * (site.existing_mw + site.max_mw)
    return total_mw


def most_supply_mw(spec: Spec, record: Record, zones: set[str]) -> Floats:
    """The most that these zones' plants, sites and outside markets could supply in each hour. It may be infinite."""
    plants = [name for name, plant in spec.plants.items() if plant.zone in zones]
    capacities_mw = (record.values["plants", name, "capacity_mw"] for name in plants)
    return sum(capacities_mw, most_vre_mw(spec, record, zones) + trade_mw(spec, record, zones, "import_mw"))
