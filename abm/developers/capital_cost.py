"""What a project costs a developer whose cost of capital is not the social rate."""

from abm.common.finance import annuity
from abm.grid.fleet import Connection
from abm.scenario.scenario import Scenario


def cost_per_year(scenario: Scenario, connection: Connection, rate: float | None) -> float:
    """Only the site's capital cost is financed at `rate`. Its cost rise and its storage are given by the year."""
    site = connection.site
    if rate is None or site.life_years is None or not site.capital_cost_per_mw:
        return connection.fixed_cost_per_year
    extra = annuity(rate, site.life_years) - annuity(scenario.spec.discount_rate, site.life_years)
    capital = site.capital_cost_per_mw * connection.capacity_mw * scenario.cost_factor(site)
    return connection.fixed_cost_per_year + extra * capital
