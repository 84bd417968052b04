"""Which price a zone is paid, and what wind and solar make on it."""

from collections.abc import Callable, Mapping

import numpy as np

from abm.common.arrays import Floats
from abm.grid.fleet import Connection
from abm.scenario.keys.policy import Pricing
from abm.scenario.scenario import Scenario, Site
from regimes import Cause, ConnectionTerms


def price_paid(scenario: Scenario, real: Callable[[], Floats], unlimited: Callable[[], Floats]) -> Floats:
    """By zone and hour. Only the prices that the rule needs are asked for."""
    match scenario.spec.market.pricing:
        case Pricing.NATIONAL:
            return unlimited()
        case Pricing.HUB:
            price = real()
            if scenario.price_area_of.any():
                return np.where(scenario.price_area_of[:, None] == 0, price[scenario.hub], price)
            return np.broadcast_to(price[scenario.hub], price.shape)
        case Pricing.ZONAL:
            return real()


def margin_per_mwh(connection: Connection, price: Floats) -> Floats:
    """What a MWh earns over its variable cost. Uplift keeps this from going negative."""
    site = connection.site
    payment = site.marginal_loss_factor * connection.support.payment_per_mwh(price[site.zone])
    return np.maximum(payment - site.variable_cost_per_mwh, 0)


def contract_share(site: Site, price: Floats) -> Floats:
    """By hour: the share of a MWh on which a contract for difference pays its strike."""
    return np.where(price[site.zone] >= 0, site.marginal_loss_factor, 0.0)


def compensated_mw(terms: ConnectionTerms, lost_mw: Mapping[Cause, Floats]) -> Floats:
    covered = (lost_mw[cause] for cause in Cause if cause in terms.compensated_causes)
    return terms.firm_share * sum(covered, np.zeros_like(lost_mw[Cause.NETWORK]))
