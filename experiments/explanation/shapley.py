"""Shares the joint effect of the developers' behaviours among them.

Behaviours interact, so what one adds depends on which are already on. Its part is the mean of what it adds over several
orders of switching them all on. The mean over every order is its Shapley value.
"""

from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from abm.common.arrays import Floats

Order = list[str]
"""The behaviours, in the order in which they are switched on."""
Combination = frozenset[str]
"""The behaviours that are on in one run."""

_MOST_BEHAVIOURS_FOR_EVERY_ORDER = 4
"""To try every order of n behaviours takes 2^n runs. With more than this many, only two orders are tried."""


def tries_every_order(behaviours: Sequence[str]) -> bool:
    """Whether the behaviours are few enough for each to get its Shapley value."""
    return len(behaviours) <= _MOST_BEHAVIOURS_FOR_EVERY_ORDER


def orders_of(behaviours: Sequence[str]) -> list[Order]:
    """Every order of the behaviours. If they are too many, it is only the given order and its reverse."""
    if tries_every_order(behaviours):
        orders = [list(order) for order in permutations(behaviours)]
    else:
        orders = [list(behaviours), list(reversed(behaviours))]
    # A project can be abandoned only while it is being built, so the lead time takes the earlier of their two places.
    if "lead_years" in behaviours and "abandon_share" in behaviours:
        for order in orders:
            earlier, later = sorted([order.index("lead_years"), order.index("abandon_share")])
            order[earlier], order[later] = "lead_years", "abandon_share"
    return orders


def combinations_in(orders: Sequence[Order]) -> list[Combination]:
    """Each distinct combination of behaviours that these orders pass through, from none to all."""
    return list(dict.fromkeys(frozenset(order[:count]) for order in orders for count in range(len(order) + 1)))


def mean_effect(behaviour: str, orders: Sequence[Order], outcomes: Mapping[Combination, Floats]) -> Floats:
    """What switching a behaviour on adds to the outcome, as the mean over the orders."""
    effects = []
    for order in orders:
        already_on = frozenset(order[: order.index(behaviour)])
        effects.append(outcomes[already_on | {behaviour}] - outcomes[already_on])
    return np.asarray(np.mean(effects, axis=0))
