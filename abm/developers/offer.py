"""One project as it is offered to a group: a quick ceiling on its worth, and its full appraisal only if needed."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abm.common.arrays import Floats, yearly
from abm.developers.appraisal import SIGHT, Appraisal
from abm.developers.export_limit import best_limit_mw, with_best_export_limit, with_lowest_bid
from abm.market.prices import margin_per_mwh, price_paid
from abm.scenario.keys.developers import Expectations
from abm.scenario.keys.policy import Pricing
from regimes import Cause


@dataclass(frozen=True, eq=False)
class Offer:
    offered: Appraisal
    """On the largest export limit that is offered."""

    @cached_property
    def appraisal(self) -> Appraisal:
        """On the export limit that the developer would choose."""
        choose = with_lowest_bid if self.offered.register.scenario.has_auction else with_best_export_limit
        return choose(self.offered)

    @cached_property
    def most_on_output(self) -> float:
        """No export limit earns more on its output, before any charge. Infinite where nothing is known."""
        return (
            math.inf if self._most_per_mwh is None else yearly(self.offered.connection.offered_mw * self._most_per_mwh)
        )

    @cached_property
    def most_margin(self) -> float:
        """The appraisal's margin is no higher."""
        one = self.offered.connection
        if self._most_per_mwh is None:
            return math.inf
        on_output = self.most_on_output
        if one.terms.charge_per_export_mw_year > 0:
            one = self.offered.on_limit(best_limit_mw(one, self._most_per_mwh)).connection
            on_output = yearly(one.offered_mw * self._most_per_mwh)
        return on_output + one.support.payment_per_mw_year * one.capacity_mw - one.charge_per_year

    @cached_property
    def _most_per_mwh(self) -> Floats | None:
        """More wind or solar raises no price and no share. So the fleet without the project bounds both.

        That fails where storage or plants respond, or where the project brings links that could raise either.
        """
        offered, one = self.offered, self.offered.connection
        register, terms, scenario = offered.register, one.terms, offered.register.scenario
        is_national, is_firm = scenario.spec.market.pricing is Pricing.NATIONAL, terms.firm_share == 1
        if (
            register.system.needs_fresh_dispatch
            or offered.imagined.ahead
            or offered.imagined.later
            or offered.group.expectations is Expectations.BACKWARD
            or terms.non_firm_years
            or (terms.firm_share and Cause.VOLUNTARY in terms.compensated_causes)
            or (terms.expands_grid and (register.system.network.is_border.any() or not (is_national and is_firm)))
        ):
            return None
        project = offered.project()
        (_, year), *later = register.phases(project, project.booked_mw)
        if later:
            return None
        grids = register.grids(year, SIGHT[offered.group.expectations])
        added_mw = offered.expansion.in_service_mw(year - register.year)
        price = price_paid(
            scenario,
            lambda: grids.real(added_mw).price_today(terms.rank),
            lambda: grids.imagined(added_mw)[0].price_today(terms.rank),
        )
        if not is_national or register.system.network.is_border.any():
            # A link that fills can cut a zone off from curtailed output that is cheaper than its own.
            price = np.maximum(price[one.site.zone], max(site.variable_cost_per_mwh for site in scenario.sites))
            price = np.broadcast_to(price, (len(scenario.zones), len(price)))
        margin = margin_per_mwh(one, price)
        if is_firm:
            return margin
        # A lower export limit, if the developer may choose one, is diluted less.
        share = grids.real(added_mw).most_share(one) if terms.charge_per_export_mw_year <= 0 else 1.0
        return margin * (terms.firm_share + (1 - terms.firm_share) * share if terms.firm_share else share)
