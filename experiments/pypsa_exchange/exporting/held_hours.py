"""Finds the hours in which our dispatch is not the least-cost one, so that an exported network must fix output."""

from typing import NamedTuple

import numpy as np

from abm.common.arrays import Flags
from experiments.pypsa_exchange.outcome import Outcome

_ROUNDING_SHARE = 1e-9
_ROUNDING_COST = 1e-6
"""Two costs for an hour are the same if they differ by no more than this, plus that share of the mean hour's cost."""


class HeldHours(NamedTuple):
    """Whether output must be held to ours, in each hour."""

    sites: Flags
    """Wind and solar must be held."""
    all_supply: Flags
    """Plants and outside markets must be held as well."""


def held_hours(outcome: Outcome) -> HeldHours:
    """The hours in which PyPSA would otherwise find a cheaper dispatch than this outcome's."""
    system, cost = outcome.dispatch.system, outcome.hourly_cost
    tolerance = _ROUNDING_SHARE * np.abs(cost).mean() + _ROUNDING_COST
    has_cheaper = cost - outcome.least_hourly_cost(sites_held=False) > tolerance
    has_cheaper_with_sites_held = cost - outcome.least_hourly_cost(sites_held=True) > tolerance

    # We buy any supply before we shed load, and PyPSA would not.
    offer_costs = np.concatenate(
        [np.broadcast_to(offers.cost_per_mwh, offers.mw.shape) for offers in (system.plants, system.imports)]
    )
    dearest_site_cost = max(site.variable_cost_per_mwh for site in outcome.scenario.sites)
    shedding_is_cheaper = np.maximum(offer_costs.max(axis=0, initial=0), dearest_site_cost) > system.value_of_lost_load

    all_supply = has_cheaper_with_sites_held | shedding_is_cheaper
    return HeldHours(sites=has_cheaper | all_supply, all_supply=all_supply)
