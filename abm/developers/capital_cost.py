"""What a project costs a developer whose cost of capital is not the social rate."""

from abm.common.finance import annuity
from abm.grid.fleet import Connection
from abm.scenario.scenario import Scenario


def financed_cost_per_year(scenario: Scenario, connection: Connection, cost_of_capital: float | None) -> float:
    """A project's yearly fixed cost at this cost of capital, or at the social rate if that is None.

    The rate bears only on the site's capital cost. The rise along its cost curve, and its storage, are yearly sums.
    """
    site = connection.site
    if cost_of_capital is None or site.life_years is None or not site.capital_cost_per_mw:
        return connection.fixed_cost_per_year
    extra_annuity = annuity(cost_of_capital, site.life_years) - annuity(scenario.spec.discount_rate, site.life_years)
    capital_cost = site.capital_cost_per_mw * connection.capacity_mw * scenario.cost_factor(site)
    return connection.fixed_cost_per_year + extra_annuity * capital_cost
