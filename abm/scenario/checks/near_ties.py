"""Warns where an outside market's price is so near other costs that a small change decides which supply runs."""

from collections.abc import Iterator

import numpy as np

from abm.common.arrays import Floats
from abm.scenario.hourly.record import Record
from abm.scenario.keys.schema import Spec
from abm.scenario.paths import outside_price, plant_cost_per_mwh

PENNY = 0.01 + 1e-9
"""A hundredth of the scenario's currency per MWh, with room for rounding."""
_OFTEN = 0.05
"""The share of hours from which a tie is taken to matter. Real prices pass through any value now and then."""


def tie_warnings(spec: Spec, record: Record) -> Iterator[str]:
    """At equal cost, an outside market comes last. A penny less would put it first, and displace the other supply."""
    if not spec.outside_markets:
        return
    site_costs = {
        f"sites.{name}": site.variable_cost_per_mwh / site.loss_factor
        for name, site in spec.sites.items()
        if site.existing_mw or site.max_mw != 0
    }
    plant_costs: dict[str, Floats | float] = {
        f"plants.{name}": plant_cost_per_mwh(spec, record.values, name, spec.years)
        for name, plant in spec.plants.items()
        if plant.tco2_per_mwh and not plant.must_run
    }
    for market in spec.outside_markets:
        price = outside_price(spec, record.values, market, spec.years)
        can_trade = record.values[*market, "import_mw"] + record.values[*market, "export_mw"] > 0
        for costs, at_stake in ((site_costs, "curtailment, and any support"), (plant_costs, "emissions")):
            shares = {name: np.mean(can_trade & (np.abs(price - cost) <= PENNY)) for name, cost in costs.items()}
            if tied := [name for name, share in shares.items() if share >= _OFTEN]:
                yield (
                    f"A penny decides which runs: {'.'.join(market)}.price is within 0.01 of the variable cost of "
                    f"{', '.join(tied)} in {max(shares.values()):.0%} of hours. That bears on {at_stake}, so try a "
                    "price on either side."
                )
        is_between = (price >= min(site_costs.values(), default=0)) & (price < max(site_costs.values(), default=0))
        if (share := np.mean(can_trade & is_between)) >= _OFTEN:
            yield (
                f"{'.'.join(market)}.price lies between the sites' variable costs in {share:.0%} of hours. Where that "
                "market then competes with them, however small it is, cheaper sites go first whatever the access rule."
            )
