"""How a developer chooses its export limit (TEC), when it must pay for each MW of it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from abm.arrays import HOURS_PER_YEAR, Floats, yearly
from abm.developers.appraisal import Appraisal

_CLOSE_ENOUGH = 0.002
"""The profit that may be left unfound, as a share of the fixed cost, once the project is known to pay."""
_MOST_TRIALS = 24


def with_best_export_limit(offered: Appraisal) -> Appraisal:
    """The same project with the limit that pays best, up to the one offered.

    At given prices that limit has a closed form. But a lower limit can raise the price, so the search goes on, by
    branch and bound, wherever the better prices of two neighbouring trials could beat the best so far.
    """
    if offered.connection.terms.charge_per_export_mw_year <= 0:
        return offered

    def on_limit(mw: float) -> Appraisal:
        terms = replace(offered.connection.terms, export_limit_mw=mw)
        return replace(offered, connection=replace(offered.connection, terms=terms))

    tried = {offered.connection.terms.export_limit_mw: offered}
    for mw in (0.0, _best_at(offered, offered.worth_per_mwh)):
        tried.setdefault(mw, on_limit(mw))
    while True:
        best = max(tried.values(), key=lambda one: one.profit_per_year)
        promises = [_promise(tried[low], tried[high]) for low, high in pairwise(sorted(tried))]
        bound, mw = max(promises, default=(-np.inf, 0.0))
        settled = bound <= best.profit_per_year + _CLOSE_ENOUGH * offered.fixed_cost_per_year
        if bound < 0 or (settled and best.profit_per_year >= 0) or mw in tried or len(tried) == _MOST_TRIALS:
            return best
        tried[mw] = on_limit(mw)


def _best_at(appraisal: Appraisal, worth_per_mwh: Floats) -> float:
    """The limit above which one more MW of it earns less than its charge, if prices stay as they are."""
    connection = appraisal.connection
    windiest_first = connection.site.hours_by_availability
    worth = np.cumsum(worth_per_mwh[windiest_first]) * HOURS_PER_YEAR / len(windiest_first)
    hours_above = int(np.searchsorted(worth, connection.terms.charge_per_export_mw_year))
    return float(connection.offered_mw[windiest_first[hours_above]]) if hours_above < len(worth) else 0.0


def _promise(low: Appraisal, high: Appraisal) -> tuple[float, float]:
    """The most profit that a limit between two trials could give, and the limit to try next there."""
    low_mw, high_mw = (one.connection.terms.export_limit_mw for one in (low, high))
    worth = np.maximum(low.worth_per_mwh, high.worth_per_mwh)
    mw = max(low_mw, _best_at(high, worth))
    margin = yearly(np.minimum(high.connection.potential_mw, mw) * worth)
    bound = margin - high.connection.terms.charge_per_export_mw_year * mw - high.fixed_cost_per_year
    well_inside = abs(mw - (low_mw + high_mw) / 2) < 0.4 * (high_mw - low_mw)
    return bound, mw if well_inside else (low_mw + high_mw) / 2
