"""Corrective charges: what entry at each site would have to pay for a regime to build what the planner does."""

from dataclasses import replace

import numpy as np

from abm.common.arrays import Floats
from abm.solver.solution import Solution
from experiments.equilibria.benchmark import PROBE_MW, likely_mw
from experiments.equilibria.last_mw import StaticTerms


def corrective_charges(terms: StaticTerms, planned: Solution) -> Floats:
    """The charge per MW-year at each site: the last MW's private value less its social value, in the planner's fleet.

    Both values are mixed across any jump with the planner's own weights, so that the planner's answer meets the
    condition for free entry exactly. The private value is on the links that the regime would have for that fleet.
    """
    site_count = len(terms.scenario.sites)
    points = [_point_under(terms, mw) for mw in planned.points]

    def private_profit(least_behind_share: float) -> Floats:
        sharing = replace(terms, least_behind_share=least_behind_share)
        return np.asarray(planned.weights @ np.array([sharing.profit(point) for point in points]))

    profit = private_profit(0.0)
    if terms.entrants_pay:
        # A site that the planner leaves empty must stay so even if many would share its links' cost.
        profit = np.where(planned.mw[:site_count] > 0, profit, private_profit(1.0))
    return np.asarray(profit - planned.profit[:site_count])


def _point_under(terms: StaticTerms, planned_mw: Floats) -> Floats:
    """One of the planner's points, with the sizes that the regime's network planner, if any, would give the links."""
    new_mw, added_mw = np.split(planned_mw, [len(terms.scenario.sites)])
    # The planner offers a probe at every empty site, which moves its jumps by as much. So the same is done here.
    new_mw, sizes_mw = np.maximum(new_mw, PROBE_MW), terms.links.sizes_mw(added_mw)
    has_export_limits = any(one.export_limit_mw < 1 for one in terms.terms_per_mw.values())
    if terms.links.sizing and has_export_limits:
        sizing = terms.links.sizing
        sizes_mw = sizing.best_mw(sizing.worth(terms.fleet(new_mw)), np.zeros_like(sizes_mw), likely_mw(terms.system))
    return np.concatenate([new_mw, sizes_mw])
