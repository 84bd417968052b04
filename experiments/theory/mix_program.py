"""The linear program behind `mix.py`, solved by cutting planes.

The paper's program (Simshauser and Newbery, EPRG 2322, eq. 2 to 5) has a variable for each technology and hour. Given
the capacities, the best dispatch needs no solver: the highest margins go first, until the limit is reached. So only the
capacities go to HiGHS. Each mix that is tried adds one plane that bounds the objective, and one for the cap.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.errors import InputError

_MOST_TRIALS = 2000
_ABSOLUTE_TOLERANCE_MW = 1e-6
_RELATIVE_TOLERANCE = 1e-9
_INFEASIBLE = 2
"""The status that `linprog` gives when no point meets the constraints."""


@dataclass(frozen=True, eq=False)
class MixEconomics:
    """What each technology earns and costs."""

    margin_per_mwh: Floats
    """The margin by technology and hour. Nothing is produced at a negative one, and the cap does not count that."""
    fixed_cost_per_mw_year: Floats
    cost_rise_per_gw: Floats | float = 0.0
    """How much the next MW's yearly cost rises with each new GW."""


@dataclass(frozen=True, eq=False)
class MixProgram:
    """The choice of each technology's capacity, for the most profit within a cap on curtailment."""

    availability: Floats
    limit_mw: Floats
    allowed_curtailment: Floats
    """The mean MW that may be curtailed, for each MW of each technology."""
    economics: MixEconomics
    existing_mw: Floats
    """The capacity that already stands, and so costs nothing."""

    def objective(self, capacity_mw: Floats) -> tuple[float, Floats]:
        """A mix's yearly profit, and its gradient: what one more MW of each technology adds to it."""
        margin = np.maximum(self.economics.margin_per_mwh, 0)
        potential_mw = capacity_mw[:, None] * self.availability
        # A technology is curtailed when it overfills the limit, together with all those that earn as much or more.
        is_curtailed = [(potential_mw * (margin >= own)).sum(axis=0) > self.limit_mw for own in margin]
        # In each hour, one more MW of limit is worth the best margin that is curtailed.
        shadow_price = (margin * is_curtailed).max(axis=0)
        earned_per_mw = HOURS_PER_YEAR * (self.availability * np.maximum(margin - shadow_price, 0)).mean(axis=1)
        limit_rent = HOURS_PER_YEAR * np.mean(shadow_price * self.limit_mw)

        new_mw = capacity_mw - self.existing_mw
        fixed_cost = self.economics.fixed_cost_per_mw_year
        cost_rise = self.economics.cost_rise_per_gw * new_mw / 1000
        profit = float(earned_per_mw @ capacity_mw + limit_rent - new_mw @ (fixed_cost + cost_rise / 2))
        return profit, earned_per_mw - fixed_cost - cost_rise

    def solve(self, lowest_mw: Floats, highest_mw: Floats) -> Floats:
        """The best capacities between these bounds."""
        largest_limit_mw = max(float(self.limit_mw.max()), 1)
        # Profit is measured in units of what the best first MW earns, so that it is of the same size as the MW.
        _, first_gradient = self.objective(np.zeros_like(lowest_mw))
        profit_unit = max(float(np.abs(first_gradient).max()), 1)

        # The variables are the capacities, and then a ceiling on the profit, which is maximised.
        ranges = [*zip(lowest_mw.tolist(), highest_mw.tolist(), strict=True), (-np.inf, np.inf)]
        costs = -np.eye(len(ranges))[-1]
        rows: list[list[float]] = []
        bounds: list[float] = []
        capacity_mw, profit_ceiling = lowest_mw, np.inf
        for _ in range(_MOST_TRIALS):
            profit, gradient = self.objective(capacity_mw)
            cap_row, cap_bound_mw = self._cap_plane(capacity_mw)
            tolerance_mw = _ABSOLUTE_TOLERANCE_MW + _RELATIVE_TOLERANCE * max(largest_limit_mw, capacity_mw.sum())
            is_within_cap = cap_row @ capacity_mw <= cap_bound_mw + tolerance_mw
            if is_within_cap and profit_ceiling <= profit / profit_unit + tolerance_mw:
                return capacity_mw

            rows.append([*(-gradient / profit_unit), 1])
            bounds.append(float(profit - gradient @ capacity_mw) / profit_unit)
            rows.append([*cap_row, 0])
            # The plane gives away only a part of the tolerance, so that a mix which lies on it passes the test above.
            bounds.append(cap_bound_mw + tolerance_mw / 4)
            solution = linprog(costs, np.array(rows), np.array(bounds), bounds=ranges, method="highs")
            if solution.status == _INFEASIBLE:
                lost_mw = np.maximum(lowest_mw @ self.availability - self.limit_mw, 0).mean()
                raise InputError(
                    f"No mix keeps within the cap. The capacity that already stands causes {lost_mw:,.1f} MW of "
                    f"curtailment on average, and the cap allows it {self.allowed_curtailment @ lowest_mw:,.1f}."
                )
            if solution.x is None:
                break
            capacity_mw = np.clip(solution.x[:-1], lowest_mw, highest_mw)
            profit_ceiling = solution.x[-1]
        raise ArithmeticError("The search for the best mix did not converge. This is a fault in gridentry.")

    def _cap_plane(self, capacity_mw: Floats) -> tuple[Floats, float]:
        """A row and a bound that every mix within the cap keeps to, and that this mix breaks if it is over the cap."""
        is_curtailed = capacity_mw @ self.availability > self.limit_mw
        curtailed_hours = max(int(is_curtailed.sum()), 1)
        row = self.availability @ is_curtailed - self.allowed_curtailment * len(self.limit_mw)
        return row / curtailed_hours, float(self.limit_mw @ is_curtailed) / curtailed_hours
