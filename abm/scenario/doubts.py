"""Input that is allowed, but is more likely a slip than meant."""

import statistics
from collections.abc import Iterator

import networkx as nx

from abm.arrays import HOURS_PER_YEAR
from abm.scenario.record import PRICE_KEYS, Record
from abm.scenario.schema import Spec

_FAR_APART = 50
"""Real costs lie within this factor of one another, and a slip between kW and MW makes it 1,000."""


def doubts(spec: Spec, record: Record) -> Iterator[str]:
    joined = zones_joined_to(spec, str(spec.market.hub))
    if apart := [zone for zone in spec.zones if zone not in joined]:
        yield f"No link joins {', '.join(apart)} to the hub."
    if spec.support.scheme == "merchant" and spec.support.strike_per_mwh is not None:
        yield "support.strike_per_mwh has no effect, as support.scheme is merchant."
    prices = {key: values for key, values in record.values.items() if key[-1] in PRICE_KEYS}
    cap = spec.market.value_of_lost_load
    for key, values in prices.items():
        if values.max() > cap:
            yield (
                f"{'.'.join(key)} reaches {values.max():,.0f}, but prices are capped at "
                f"market.value_of_lost_load, {cap:,.0f}."
            )
    yield from _units(spec, record, [float(values.mean()) for values in prices.values() if values.mean() > 0])


def zones_joined_to(spec: Spec, zone: str) -> set[str]:
    graph = nx.from_edgelist((link.between[0], link.between[1]) for link in spec.links.values())
    graph.add_node(zone)
    return set(nx.node_connected_component(graph, zone))


def _units(spec: Spec, record: Record, prices: list[float]) -> Iterator[str]:
    usual = statistics.median_high(prices) if prices else 0
    for name, site in spec.sites.items():
        output_mwh = HOURS_PER_YEAR * float(record.values["sites", name, "availability"].mean())
        per_mwh = site.fixed_cost_per_mw_year / output_mwh if output_mwh else 0
        if usual and per_mwh and not 1 / _FAR_APART < per_mwh / usual < _FAR_APART:
            yield (
                f"sites.{name} costs {per_mwh:,.2f} per MWh of potential output, far from other supply at "
                f"{usual:,.2f}. Check that costs are per MW-year and per MWh, not per kW or kWh."
            )
    cheapest_site = min(site.fixed_cost_per_mw_year for site in spec.sites.values())
    for name, link in spec.links.items():
        if link.expansion and 0 < link.expansion[0].cost_per_mw_year < cheapest_site / 1000:
            yield f"links.{name} is almost free to expand. Check that its cost is per MW-year, not per kW."
    for name, plant in spec.plants.items():
        if plant.tco2_per_mwh > 3:
            yield f"plants.{name}.tco2_per_mwh is {plant.tco2_per_mwh:g}. Check that it is in tonnes, not kg."
