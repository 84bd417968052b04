"""Refuses scenarios in which trade, or building plants for export, would have no end."""

from itertools import permutations, product

import numpy as np

from abm.common.arrays import yearly
from abm.scenario.checks.price_areas import has_national_price, zones_joined_to
from abm.scenario.files.document import Document, Key
from abm.scenario.hourly.record import Record
from abm.scenario.keys.schema import Spec
from abm.scenario.paths import has_paths, outside_price, plant_cost_per_mwh


def refuse_endless(document: Document, spec: Spec, record: Record) -> None:
    """A national price is found with unlimited links within each price area, so those links bound nothing."""
    is_national = has_national_price(spec)
    markets, hub = spec.outside_markets, str(spec.market.hub)
    years = range(1, spec.years + 1) if has_paths(spec) else [1]

    def buys_without_limit(market: Key, zone: str) -> bool:
        reached = zones_joined_to(spec, zone, within_area=True) if is_national else {zone}
        return markets[market].export_mw is None and market[1] in reached

    for seller, buyer in permutations(markets, 2):
        if markets[seller].import_mw is None and buys_without_limit(buyer, seller[1]):
            prices = ([outside_price(spec, record.values, one, year) for one in (seller, buyer)] for year in years)
            if any(np.any(buy < sell) for buy, sell in prices):
                apart = seller[1] != buyer[1]
                raise document.fault(
                    seller,
                    f"sells without limit, at times for less than the market at {'.'.join(buyer[1::2])} pays without "
                    f"limit, so there is no {'national ' * apart}price. Give import_mw here or export_mw there"
                    f"{', put one in a price_area of its own, or use other pricing' * apart}.",
                )
    buyers = [market for market in markets if buys_without_limit(market, hub)]
    for (plant, fixed_cost), year in product(spec.adaptive_plants.items(), years if buyers else ()):
        best = np.max([outside_price(spec, record.values, market, year) for market in buyers], axis=0)
        if yearly(np.maximum(best - plant_cost_per_mwh(spec, record.values, plant, year), 0)) >= fixed_cost:
            raise document.fault(
                ("plants", plant),
                f"covers its fixed cost by exports alone, so it would be built without end. "
                f"Give {'.'.join(buyers[0])} an export_mw.",
            )
