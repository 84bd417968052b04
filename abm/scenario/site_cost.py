"""A site's yearly fixed cost, from whichever keys the scenario gives for it."""

from abm.common.finance import annuity, project_finance
from abm.scenario.keys.schema import Site, Spec


def site_cost_per_mw_year(spec: Spec, site: Site) -> float:
    """The yearly fixed cost of a site's first new MW, without its storage and before any factor in `paths`.

    A capital cost is annuitised at the social discount rate, unless the site has its own project finance.
    """
    if site.fixed_cost_per_mw_year is not None:
        return site.fixed_cost_per_mw_year
    # The checks have made sure that all three are given. The fallbacks are for the type checker.
    capital_per_mw = site.capital_cost_per_mw or 0
    om_per_mw_year = site.fixed_om_per_mw_year or 0
    life_years = site.life_years or 1
    if site.project_finance:
        return project_finance(capital_per_mw, om_per_mw_year, life_years, site.project_finance.terms).cost_per_mw_year
    return capital_per_mw * annuity(spec.discount_rate, life_years) + om_per_mw_year
