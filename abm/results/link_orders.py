"""The record of the links that a run orders, and the table of what each link's next MW is worth."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.common.arrays import TINY_MW, Floats
from abm.common.outcomes import Reinforcement
from abm.developers.register import Register
from abm.grid.expansion.corridors import CostCurve
from abm.grid.expansion.worth import LinkWorth
from abm.network_planner import Reasons
from abm.scenario.scenario import Scenario

_SAVING_DECIMALS = 2
"""A saving is the difference of two large costs, so its last digits are rounding error."""


class LinkOrder(NamedTuple):
    """One year's order on one link. docs/outputs.md describes the fields, which are the columns of link_orders.csv."""

    year: int
    link: str
    reason: str
    ordered_mw: float
    in_service_year: int
    congested_share: float
    saving_per_year: float
    cost_per_year: float


def new_orders(register: Register, before_mw: Floats, reasons: Reasons | None) -> Iterator[LinkOrder]:
    """Yields the orders placed since each link stood at `before_mw`. With no planner's reasons, they were requested.

    Links in series save nothing one at a time. So a year's orders share their saving in proportion to their cost.
    """
    links, expansion = register.scenario.spec.links, register.expansion
    after_mw = expansion.added_mw()
    ordered_mw = np.where(after_mw > before_mw + TINY_MW, after_mw - before_mw, 0.0)
    if not ordered_mw.any():
        return
    sizes = zip(map(CostCurve.of, links.values()), before_mw, after_mw, strict=True)
    costs = np.array([curve.cost_per_year(after) - curve.cost_per_year(before) for curve, before, after in sizes])
    weights = costs if costs.any() else ordered_mw
    for index, name in enumerate(links):
        if ordered_mw[index]:
            yield LinkOrder(
                year=register.year,
                link=name,
                reason=str(Reinforcement.COST_BENEFIT if reasons else Reinforcement.ON_REQUEST),
                ordered_mw=ordered_mw[index],
                in_service_year=register.year + int(expansion.lead_years[index]),
                congested_share=reasons.congested_share[index] if reasons else math.nan,
                saving_per_year=reasons.saving_per_year * weights[index] / weights.sum() if reasons else math.nan,
                cost_per_year=costs[index],
            )


def orders_table(orders: Sequence[LinkOrder]) -> pd.DataFrame:
    """The table of every order on a link."""
    return pd.DataFrame(orders, columns=list(LinkOrder._fields))


def next_mw_columns(scenario: Scenario, worth: LinkWorth, added_mw: Floats) -> dict[str, Floats]:
    """The columns with what one more MW on each link alone would save in a year, and what it would cost."""
    curves = map(CostCurve.of, scenario.spec.links.values())
    # The cost is read halfway along that MW, as a search may end a hair short of the end of a step.
    costs = [curve.next_mw_cost_per_year(mw + 0.5) for curve, mw in zip(curves, added_mw, strict=True)]
    return {
        "next_mw_saving_per_year": worth.savings_per_mw_year(added_mw, step_mw=1.0).round(_SAVING_DECIMALS) + 0.0,
        "next_mw_cost_per_year": np.array(costs, dtype=float),
    }
