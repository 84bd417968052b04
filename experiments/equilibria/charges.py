"""Corrective charges: what entry at each site would have to pay for a regime to build what the planner does."""

import numpy as np

from abm.arrays import Floats
from experiments.equilibria.last_mw import StaticTerms
from experiments.equilibria.solution import Solution


def corrective_charges(terms: StaticTerms, planned: Solution) -> Floats:
    """By site and MW-year: the last MW's private value less its social value, at the planner's capacities.

    Both are mixed across any jump with the planner's own weights, so that its answer meets the entry condition exactly.
    """
    sites = len(terms.scenario.sites)
    private = np.array([terms.profit(mw[:sites]) for mw in planned.points])
    return np.asarray(planned.weights @ private - planned.profit[:sites])
