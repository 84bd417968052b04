"""Which wholesale price a zone is paid under each pricing rule, and the margin that wind and solar make on it."""

from collections.abc import Callable, Mapping

import numpy as np

from abm.common.arrays import Floats
from abm.grid.fleet import Connection
from abm.scenario.keys.policy import Pricing
from abm.scenario.scenario import Scenario, Site
from regimes import Cause, ConnectionTerms

_HUB_AREA = 0
"""The number of the hub's price area in `Scenario.price_area_of`."""


def price_paid(scenario: Scenario, real: Callable[[], Floats], unlimited: Callable[[], Floats]) -> Floats:
    """The price paid per MWh, by zone and hour.

    `real` gives the zonal prices on the real grid, and `unlimited` those with unlimited links in each price area. They
    are functions so that only the dispatch that the pricing rule needs is run.
    """
    match scenario.spec.market.pricing:
        case Pricing.NATIONAL:
            return unlimited()
        case Pricing.HUB:
            price = real()
            has_other_areas = scenario.price_area_of.any()
            if has_other_areas:
                return np.where(scenario.price_area_of[:, None] == _HUB_AREA, price[scenario.hub], price)
            return np.broadcast_to(price[scenario.hub], price.shape)
        case Pricing.ZONAL:
            return real()


def margin_per_mwh(connection: Connection, price: Floats) -> Floats:
    """What a MWh earns over its variable cost in each hour, given the price by zone and hour.

    The margin is never negative, as consumers pay uplift to anyone who produces below its variable cost.
    """
    site = connection.site
    payment = site.marginal_loss_factor * connection.support.payment_per_mwh(price[site.zone])
    return np.maximum(payment - site.variable_cost_per_mwh, 0)


def contract_share(site: Site, price: Floats) -> Floats:
    """The share of a MWh on which a contract for difference pays its strike, in each hour.

    That is the site's loss factor, except that a contract pays nothing while the price is negative.
    """
    return np.where(price[site.zone] >= 0, site.marginal_loss_factor, 0.0)


def compensated_mw(terms: ConnectionTerms, lost_mw: Mapping[Cause, Floats]) -> Floats:
    """The lost output for which these terms compensate a project, in each hour."""
    covered_mw = (lost_mw[cause] for cause in Cause if cause in terms.compensated_causes)
    return terms.firm_share * sum(covered_mw, np.zeros_like(lost_mw[Cause.NETWORK]))
