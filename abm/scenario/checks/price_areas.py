"""Price areas: which zones share a national price, and warnings where they may not be what was meant."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from abm.scenario.checks.totals import demand_mw, most_supply_mw, trade_mw
from abm.scenario.files.document import Key
from abm.scenario.hourly.record import Record
from abm.scenario.keys.policy import Pricing
from abm.scenario.keys.schema import Spec
from abm.scenario.paths import upgraded_mw

_ROUNDING_MW = 1e-6


def has_national_price(spec: Spec) -> bool:
    """Whether the scenario, or one of its own regimes, pays a national price."""
    return Pricing.NATIONAL in (spec.market.pricing, *(own.pricing for own in spec.regimes.values()))


def zones_joined_to(spec: Spec, zone: str, *, within_area: bool = False) -> set[str]:
    """The zones that links join to this one. With `within_area`, a path may not leave its price area."""
    graph: nx.Graph[str] = nx.empty_graph([zone])
    for first, second in (link.between for link in spec.links.values()):
        if not within_area or spec.zones[first].price_area == spec.zones[second].price_area:
            graph.add_edge(first, second)
    return set(nx.node_connected_component(graph, zone))


def area_warnings(spec: Spec, record: Record) -> Iterator[str]:
    hub = str(spec.market.hub)
    unnamed = [name for name, zone in spec.zones.items() if zone.price_area is None]
    if unnamed and hub not in unnamed:
        yield (
            f"The hub is in the price area {spec.zones[hub].price_area}, and the zones with no price_area are not: "
            f"{', '.join(unnamed)}. Give them the same price_area if they belong with it."
        )
    abroad = {name for name in spec.zones if name not in spec.hub_area}
    if demand_mw(spec, record, abroad).any():
        yield (
            "The prices, gains and emissions shown are for all price areas together, so they include the consumers "
            f"and plants of {', '.join(sorted(abroad))}. To leave a neighbour out, write it as an outside_market."
        )
    if not has_national_price(spec):
        return
    at_home = zones_joined_to(spec, hub, within_area=True)
    if cut_off := [zone for zone in spec.hub_area if zone in zones_joined_to(spec, hub) - at_home]:
        yield f"Only another price area joins {', '.join(cut_off)} to the hub, so there is no one national price."
    for market in spec.outside_markets:
        if market[1] in at_home - {hub} and (links := _links_too_small(spec, record, market, at_home)):
            yield (
                f"The national price treats {', '.join(links)} as unlimited, so the outside market in {market[1]} can "
                f"set or move it with more trade than the grid could carry. If {market[1]} is a neighbour, give it a "
                f"price area of its own: zones.{market[1]}.price_area."
            )


def _links_too_small(spec: Spec, record: Record, market: Key, area: set[str]) -> list[str]:
    """The narrowest set of links between a market and the hub, if the market's trade alone could overfill them."""
    links = {name: link.between for name, link in spec.links.items() if set(link.between) <= area}
    upgrades = dict(zip(spec.links, upgraded_mw(spec, spec.years), strict=True))
    rating_mw = {name: record.values["links", name, "capacity_mw"] + upgrades[name] for name in links}
    graph: nx.Graph[str] = nx.Graph()
    for name, (first, second) in links.items():
        so_far_mw = graph.get_edge_data(first, second, {"capacity": 0})["capacity"]
        graph.add_edge(first, second, capacity=so_far_mw + round(1000 * float(rating_mw[name].mean())))
    near: set[str] = set(nx.minimum_cut(graph, market[1], str(spec.market.hub))[1][0])
    cut = [name for name, ends in links.items() if len(near.intersection(ends)) == 1]
    carried_mw, far = sum(rating_mw[name] for name in cut), area - near

    wanted_mw = demand_mw(spec, record, far) + trade_mw(spec, record, far, "export_mw")
    sent_mw = np.minimum(record.values[*market, "import_mw"] - demand_mw(spec, record, near), wanted_mw)
    spare_mw = most_supply_mw(spec, record, far) - demand_mw(spec, record, far)
    bought_mw = np.minimum(record.values[*market, "export_mw"], spare_mw)
    return cut if np.any(np.maximum(sent_mw, bought_mw) > carried_mw + _ROUNDING_MW) else []
