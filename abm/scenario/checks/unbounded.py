"""Refuses a scenario in which nothing limits trade between outside markets, or the building of plant for export."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from abm.common.arrays import yearly
from abm.scenario.checks.price_areas import has_national_price, zones_joined_to
from abm.scenario.files.document import Document, Key
from abm.scenario.hourly.record import Record
from abm.scenario.keys.schema import Spec, zone_of_market
from abm.scenario.paths import has_paths, names_for_market, outside_price, plant_cost_per_mwh


def check_bounded(document: Document, spec: Spec, record: Record) -> None:
    """Refuses a scenario in which, in any year, trade or an adaptive plant would grow without limit."""
    years = range(1, spec.years + 1) if has_paths(spec) else [1]
    _check_trade(document, spec, record, years)
    _check_adaptive_plants(document, spec, record, years)


def _check_trade(document: Document, spec: Spec, record: Record, years: Sequence[int]) -> None:
    """Refuses two unlimited outside markets, of which one ever sells for less than the other pays."""

    def is_ever_cheaper(seller: Key, buyer: Key) -> bool:
        return any(
            np.any(outside_price(spec, record.values, seller, year) < outside_price(spec, record.values, buyer, year))
            for year in years
        )

    markets = spec.outside_markets
    for seller, buyer in permutations(markets, 2):
        zone = zone_of_market(seller)
        is_unlimited = markets[seller].import_mw is None and _buys_without_limit(spec, buyer, zone)
        if not is_unlimited or not is_ever_cheaper(seller, buyer):
            continue
        mend = "Give import_mw here or export_mw there"
        if zone_of_market(buyer) == zone:
            consequence = f"there is no price. {mend}."
        else:
            consequence = (
                f"there is no national price. {mend}, put one in a price_area of its own, or use other pricing."
            )
        zone_and_name = ".".join(reversed(names_for_market(buyer)))
        raise document.fault(
            seller,
            f"sells without limit, at times for less than the market at {zone_and_name} pays without limit, "
            f"so {consequence}",
        )


def _check_adaptive_plants(document: Document, spec: Spec, record: Record, years: Sequence[int]) -> None:
    """Refuses an adaptive plant that would cover its fixed cost by selling to unlimited outside markets."""
    buyers = [market for market in spec.outside_markets if _buys_without_limit(spec, market, str(spec.market.hub))]
    if not buyers:
        return
    for plant, fixed_cost_per_mw_year in spec.adaptive_plants.items():
        for year in years:
            best_price = np.max([outside_price(spec, record.values, market, year) for market in buyers], axis=0)
            margin_per_mwh = np.maximum(best_price - plant_cost_per_mwh(spec, record.values, plant, year), 0)
            if yearly(margin_per_mwh) >= fixed_cost_per_mw_year:
                raise document.fault(
                    ("plants", plant),
                    "covers its fixed cost by exports alone, so it would be built without end. "
                    f"Give {'.'.join(buyers[0])} an export_mw.",
                )


def _buys_without_limit(spec: Spec, market: Key, zone: str) -> bool:
    """Whether an outside market would take any amount of power from this zone.

    A national price is found with unlimited links within each price area, so those links then set no limit.
    """
    if spec.outside_markets[market].export_mw is not None:
        return False
    reached = zones_joined_to(spec, zone, within_area=True) if has_national_price(spec) else {zone}
    return zone_of_market(market) in reached
