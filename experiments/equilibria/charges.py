"""Corrective charges: what entry at each site would have to pay for a regime to build what the planner does."""

import numpy as np

from abm.common.arrays import Floats
from experiments.equilibria.benchmark import PROBE_MW
from experiments.equilibria.last_mw import StaticTerms
from experiments.equilibria.solver.solution import Solution


def corrective_charges(terms: StaticTerms, planned: Solution) -> Floats:
    """The charge per MW-year at each site: the last MW's private value less its social value, in the planner's fleet.

    Both values are mixed across any jump with the planner's own weights, so that the planner's answer meets the
    condition for free entry exactly.
    """
    site_count = len(terms.scenario.sites)
    # The planner offers a probe at every empty site, which moves its jumps by as much. So the same is done here.
    private_profits = np.array([terms.profit(np.maximum(mw[:site_count], PROBE_MW)) for mw in planned.points])
    social_profit = planned.profit[:site_count]
    return np.asarray(planned.weights @ private_profits - social_profit)
