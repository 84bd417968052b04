"""How a developer chooses its export limit (TEC), when it must pay for each MW of it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize_scalar

from abm.common.arrays import HOURS_PER_YEAR, Floats, yearly
from abm.developers.appraisal import Appraisal
from abm.grid.fleet import Connection
from regimes.support import ContractForDifference

_CLOSE_ENOUGH = 0.002
"""The profit that may be left unfound, as a share of the fixed cost, once the project is known to pay."""
_MOST_TRIALS = 24
_SEARCHED_TO = 0.01
"""With storage behind the connection, the limit is found to this share of the project's capacity."""


def with_lowest_bid(offered: Appraisal) -> Appraisal:
    """The same project with the limit that lets it bid least, which is the best limit at a strike equal to that bid."""
    best = offered
    for _ in range(4 if offered.connection.terms.charge_per_export_mw_year > 0 else 0):
        if np.isinf(bid := best.bid_per_mwh):
            break
        at_bid = replace(offered, connection=replace(offered.connection, support=ContractForDifference(bid)))
        lower = with_best_export_limit(at_bid, built=True)
        best = min(best, lower, key=lambda one: one.bid_per_mwh)
        if best.bid_per_mwh > bid * (1 - 1e-3):
            break
    return offered if best is offered else offered.on_limit(best.connection.terms.export_limit_mw)


def with_best_export_limit(offered: Appraisal, built: bool = False) -> Appraisal:
    """The same project with the limit that pays best, up to the one offered.

    At given prices that limit has a closed form. But a lower limit can raise the price, so the search goes on, by
    branch and bound, wherever the better prices of two neighbouring trials could beat the best so far. It gives up on
    a project that cannot pay, unless it is already `built`.
    """
    if offered.connection.terms.charge_per_export_mw_year <= 0:
        return offered
    if offered.connection.has_storage:
        return _searched(offered)

    tried = {offered.connection.terms.export_limit_mw: offered}
    for mw in (0.0, best_limit_mw(offered.connection, offered.worth_per_mwh)):
        tried.setdefault(mw, offered.on_limit(mw))
    while True:
        best = max(tried.values(), key=lambda one: one.profit_per_year)
        promises = [_promise(tried[low], tried[high]) for low, high in pairwise(sorted(tried))]
        bound, mw = max(promises, default=(-np.inf, 0.0))
        settled = bound <= best.profit_per_year + _CLOSE_ENOUGH * offered.connection.fixed_cost_per_year
        decided = settled if built else bound < 0 or (settled and best.profit_per_year >= 0)
        if decided or mw in tried or len(tried) == _MOST_TRIALS:
            return best
        tried[mw] = offered.on_limit(mw)


def _searched(offered: Appraisal) -> Appraisal:
    """Storage moves output to fit the limit, so there is no closed form to start from."""
    tried, most_mw = [offered], offered.connection.terms.export_limit_mw

    def loss(mw: float) -> float:
        tried.append(offered.on_limit(float(mw)))
        return -tried[-1].profit_per_year

    if most_mw > 0:
        step_mw = _SEARCHED_TO * offered.connection.capacity_mw
        minimize_scalar(loss, bounds=(0, most_mw), method="bounded", options={"xatol": step_mw})
    return max(tried, key=lambda one: one.profit_per_year)


def best_limit_mw(connection: Connection, worth_per_mwh: Floats) -> float:
    """The limit above which one more MW of it earns less than its charge, if prices stay as they are."""
    windiest_first = connection.site.hours_by_availability
    worth = np.cumsum(worth_per_mwh[windiest_first]) * HOURS_PER_YEAR / len(windiest_first)
    hours_above = int(np.searchsorted(worth, connection.terms.charge_per_export_mw_year))
    return float(connection.offered_mw[windiest_first[hours_above]]) if hours_above < len(worth) else 0.0


def _promise(low: Appraisal, high: Appraisal) -> tuple[float, float]:
    """The most profit that a limit between two trials could give, and the limit to try next there."""
    low_mw, high_mw = (one.connection.terms.export_limit_mw for one in (low, high))
    worth = np.maximum(low.worth_per_mwh, high.worth_per_mwh)
    mw = max(low_mw, best_limit_mw(high.connection, worth))
    one = high.on_limit(mw).connection
    margin = yearly(one.offered_mw * worth) + one.support.payment_per_mw_year * one.capacity_mw
    bound = margin - one.charge_per_year - one.fixed_cost_per_year
    well_inside = abs(mw - (low_mw + high_mw) / 2) < 0.4 * (high_mw - low_mw)
    return bound, mw if well_inside else (low_mw + high_mw) / 2
