"""Warns where an outside market's price is so near other costs that a small change would alter the merit order."""

from collections.abc import Iterator, Mapping

import numpy as np

from abm.common.arrays import Flags, Floats
from abm.scenario.hourly.record import Record
from abm.scenario.keys.schema import Spec
from abm.scenario.paths import outside_price, plant_cost_per_mwh

_PENNY = 0.01 + 1e-9
"""A hundredth of the scenario's currency per MWh, with an allowance for rounding."""
_LEAST_SHARE_OF_HOURS = 0.05
"""The share of hours from which a tie is taken to matter. Real prices pass through any value now and then."""


def tie_warnings(spec: Spec, record: Record) -> Iterator[str]:
    """Warns of each outside market whose price is often at a site's or a plant's cost, or between two sites' costs.

    At equal cost, an outside market comes last. A penny less would put it first, and displace the other supply.
    """
    if not spec.outside_markets:
        return
    site_costs = {
        f"sites.{name}": site.variable_cost_per_mwh / site.loss_factor
        for name, site in spec.sites.items()
        if site.existing_mw or site.max_mw != 0
    }
    emitting_plant_costs = {
        f"plants.{name}": plant_cost_per_mwh(spec, record.values, name, spec.years)
        for name, plant in spec.plants.items()
        if plant.tco2_per_mwh and not plant.must_run
    }
    cheapest_site, dearest_site = min(site_costs.values(), default=0), max(site_costs.values(), default=0)
    for market in spec.outside_markets:
        price_key = f"{'.'.join(market)}.price"
        price = outside_price(spec, record.values, market, spec.years)
        can_trade = record.values[*market, "import_mw"] + record.values[*market, "export_mw"] > 0
        yield from _ties(price_key, price, can_trade, site_costs, at_stake="curtailment, and any support")
        yield from _ties(price_key, price, can_trade, emitting_plant_costs, at_stake="emissions")
        share_between = np.mean(can_trade & (price >= cheapest_site) & (price < dearest_site))
        if share_between >= _LEAST_SHARE_OF_HOURS:
            yield (
                f"{price_key} lies between the sites' variable costs in {share_between:.0%} of hours. Where that "
                "market then competes with them, however small it is, cheaper sites go first whatever the access rule."
            )


def _ties(
    price_key: str, price: Floats, can_trade: Flags, costs: Mapping[str, Floats | float], at_stake: str
) -> Iterator[str]:
    """Gives one warning that names all the costs, per MWh, that are often within a penny of the price."""
    shares = {name: np.mean(can_trade & (np.abs(price - cost) <= _PENNY)) for name, cost in costs.items()}
    tied = [name for name, share in shares.items() if share >= _LEAST_SHARE_OF_HOURS]
    if tied:
        yield (
            f"A penny decides which runs: {price_key} is within 0.01 of the variable cost of {', '.join(tied)} in "
            f"{max(shares.values()):.0%} of hours. That bears on {at_stake}, so try a price on either side."
        )
