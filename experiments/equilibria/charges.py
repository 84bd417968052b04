"""Corrective charges: what entry at each site would have to pay for a regime to build what the planner does."""

import numpy as np

from abm.common.arrays import Floats
from experiments.equilibria.benchmark import PROBE_MW
from experiments.equilibria.last_mw import StaticTerms
from experiments.equilibria.solution import Solution


def corrective_charges(terms: StaticTerms, planned: Solution) -> Floats:
    """By site and MW-year: the last MW's private value less its social value, at the planner's capacities.

    Both are mixed across any jump with the planner's own weights, so that its answer meets the entry condition exactly.
    """
    sites = len(terms.scenario.sites)
    # The planner's search has a little at every site, which moves its jumps by as much.
    private = np.array([terms.profit(np.maximum(mw[:sites], PROBE_MW)) for mw in planned.points])
    return np.asarray(planned.weights @ private - planned.profit[:sites])
