"""What the last MW at a site earns as the site grows, on each of the three views that an investor can take."""

import math

import numpy as np
import pandas as pd

from abm.common.arrays import Floats
from abm.market.earnings import break_even_strike
from abm.rulebook import rulebook
from abm.scenario.scenario import Scenario
from experiments.equilibria.last_mw import StaticTerms, worth_of

REGIME_OF = {"levelised_cost": "firm", "average_cost": "pro_rata", "marginal_cost": "lifo"}
_MOST_SITES = 6
_COLUMNS = ["site", "new_mw", "margin_per_mw_year", "cost_per_mw_year", "bid_per_mwh"]


def curves(scenario: Scenario, new_mw: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """`new_mw` has a row a site and a column a case. The sites with the most entry get a curve for each benchmark.

    Along a benchmark's curve the other sites stay as that benchmark has them, so it meets cost at the benchmark.
    """
    most_mw = new_mw.max(axis=1).fillna(0).to_numpy()
    is_shown = most_mw > 0 if most_mw.any() else np.array([site.max_mw > 0 for site in scenario.sites])
    largest_first = np.argsort(-most_mw, kind="stable")
    # Where nothing may be built at all, the first site stands for them.
    chosen = np.sort(largest_first[is_shown[largest_first]][:_MOST_SITES]) if is_shown.any() else largest_first[:1]
    found = {}
    for case, regime in REGIME_OF.items():
        terms, held_mw, rows = StaticTerms.of(rulebook(scenario, regime)), new_mw[case].fillna(0).to_numpy(), []
        assert terms is not None
        points = 9 if terms.system.responds or not is_shown.any() else max(13, 65 // len(chosen) ** 2)
        for at in chosen:
            end_mw = 1.2 * most_mw[at] or 10 * scenario.spec.developers.largest_project_mw
            for mw in np.unique(
                [*np.linspace(0, min(end_mw, scenario.sites[at].max_mw or end_mw), points), held_mw[at]]
            ):
                rows.append(_point(terms, np.where(np.arange(len(held_mw)) == at, mw, held_mw), int(at)))
        found[case] = pd.DataFrame(rows, columns=_COLUMNS)
    return found


def _point(terms: StaticTerms, new_mw: Floats, at: int) -> tuple[object, ...]:
    """Under an auction revenue depends on the strike, so the curve is of the strike that the last MW needs."""
    phases = terms.phases(new_mw)[at]
    last, worth = phases[0][1].connection, worth_of(phases)
    cost = last.fixed_cost_per_year
    if not terms.scenario.has_auction:
        return last.site.name, new_mw[at], worth.margin, cost, math.nan
    bid = break_even_strike(last, cost, worth)
    return last.site.name, new_mw[at], math.nan, cost, bid if math.isfinite(bid) else math.nan
