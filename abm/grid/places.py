"""Places: the groups of zones that act as one, because the fixed links between them are too large ever to fill."""

import numpy as np

from abm.common.arrays import Ints
from abm.grid.network import joined_groups
from abm.scenario.paths import factor
from abm.scenario.scenario import Scenario

Pairs = tuple[tuple[int, ...], ...]


def place_of_zones(scenario: Scenario) -> Ints:
    """The number of each zone's place."""
    links = scenario.spec.links.items()
    fixed_mw = [0 if link.expansion else scenario.hourly["links", name, "capacity_mw"].min() for name, link in links]
    pair_of = numbered_pairs(scenario.link_ends)[1]
    never_fills = np.bincount(pair_of, fixed_mw)[pair_of] > _most_flow_mw(scenario)
    return joined_groups(len(scenario.zones), scenario.link_ends[never_fills])


def place_sizes(scenario: Scenario) -> list[tuple[float, ...]]:
    """For each zone, the mean MW of its place's demand, existing wind and solar, plants, and links within its area.

    This puts zones in an order that does not depend on their names, or on their order in the file.
    """
    spec, hourly, place_of = scenario.spec, scenario.hourly, place_of_zones(scenario)
    sizes_mw = np.zeros((len(place_of), 4))
    for zone, name in enumerate(scenario.zones):
        sizes_mw[place_of[zone], 0] += hourly["zones", name, "demand_mw"].mean()
    for site in scenario.sites:
        sizes_mw[place_of[site.zone], 1] += site.existing_mw * site.availability.mean()
    for name, plant in spec.plants.items():
        sizes_mw[place_of[scenario.zones.index(plant.zone)], 2] += hourly["plants", name, "capacity_mw"].mean()
    for name, ends in zip(spec.links, scenario.link_ends, strict=True):
        if np.ptp(place_of[ends]) and not np.ptp(scenario.price_area_of[ends]):
            sizes_mw[place_of[ends], 3] += hourly["links", name, "capacity_mw"].mean()
    return [tuple(row) for row in sizes_mw[place_of].round(6).tolist()]


def numbered_pairs(ends: Ints) -> tuple[Pairs, Ints]:
    """The distinct pairs of ends, whichever way round they are, and the number of each link's pair."""
    pairs = [tuple(sorted(pair)) for pair in ends.tolist()]
    number_of = {pair: number for number, pair in enumerate(dict.fromkeys(pairs))}
    return tuple(number_of), np.array([number_of[pair] for pair in pairs], dtype=np.int64)


def _most_flow_mw(scenario: Scenario) -> float:
    """No link need carry more than all that the system could use, or than all the wind and solar there could be."""
    spec, hourly = scenario.spec, scenario.hourly
    used_mw = sum(store.power_mw for store in spec.storage.values())
    used_mw += sum(hourly[*market, "export_mw"].max() for market in spec.outside_markets)
    years = range(1, spec.years + 1) if spec.paths.demand else [1]
    for zone in spec.zones:
        growth = max(factor(spec.paths.demand, year, zone) for year in years)
        used_mw += growth * hourly["zones", zone, "demand_mw"].max()
    if scenario.has_auction:
        return used_mw
    return min(used_mw, sum(site.existing_mw for site in scenario.sites) + spec.years * spec.developers.mw_per_year)
