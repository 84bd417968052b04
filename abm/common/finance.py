"""What capital costs a year: an annuity, or the project finance of Simshauser and Newbery, EPRG 2322, appendix I.

It is here, and not among the papers' other formulas, because a scenario may cost its sites with it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.common.ranges import (
    Finite,
    Life,
    NonNegative,
    Positive,
    PositiveShare,
    Range,
    Share,
    Years,
    check_fields,
    checked,
    require,
)

Rate = Annotated[float, Range("a share from 0 to 0.5 (6% is 0.06)", 0, 0.5)]
_NEGLIGIBLE_RATE = 1e-9
"""At a rate below this, the annuity formula would divide one rounding error by another."""
_ROOT_TOLERANCE = 1e-13
"""The error allowed in a root, as a share of the interval that is searched."""


def annuity(rate: float, years: int) -> float:
    """The equal payment, at the end of each year, that repays 1 with interest."""
    return rate / (1 - (1 + rate) ** -years) if rate > _NEGLIGIBLE_RATE else 1 / years


@dataclass(frozen=True, kw_only=True)
class Financing:
    """The terms of a project's finance. Rates are nominal. The defaults are those of EPRG 2322, tables 1 and 2.

    The paper states no inflation or tax rate, so they must be given. Rates and shares are fractions: 6% is 0.06.

    Attributes
    ----------
    inflation : float
        The yearly rise in revenue, O&M and ongoing capital.
    tax_rate : float
        The share of profit that is paid in tax. Losses are carried forward.
    tax_life_years : int or None
        The years over which capital is depreciated, in a straight line. None means the project's life.
    ongoing_capital_per_mw_year : float
        The capital that is spent in each year of operation, per MW, in the prices of year 0.
    equity_return : float
        The yearly return that equity requires, after tax.
    max_gearing : float
        The most debt, as a share of the capital cost.
    cover_ratio : float
        How many times each year's cash must cover that year's interest and principal.
    debt_years : int
        The years in which both loans are repaid.
    bullet_share : float
        The share of the debt that is a bullet loan, which pays only interest at first. The rest is amortising.
    bullet_rate : float
        The yearly interest rate on the bullet loan.
    bullet_years : int
        The years until the bullet loan is refinanced.
    amortising_rate : float
        The yearly interest rate on the amortising loan.
    amortising_years : int
        The years until the amortising loan is refinanced.
    refinancing_rate : float
        The yearly interest rate on each loan once it is refinanced, after which it is repaid as an annuity.
    auxiliary_share : float
        The share of output that is used on site.
    ancillary_share : float
        The share of revenue that is spent on system services.

    Raises
    ------
    InputError
        If a value is out of range, or `bullet_years` is not under `debt_years`.
    """

    inflation: Rate
    tax_rate: Annotated[float, Range("a share from 0 to 0.9 (30% is 0.3)", 0, 0.9)]
    tax_life_years: Life | None = None
    ongoing_capital_per_mw_year: NonNegative = 0.0
    equity_return: Rate = 0.08
    max_gearing: Annotated[float, Range("a share from 0 to 0.99 (80% is 0.8)", 0, 0.99)] = 0.8
    cover_ratio: Annotated[float, Range("1 or more", 1)] = 1.25
    debt_years: Life = 25
    bullet_share: Share = 0.35
    bullet_rate: Rate = 0.0575
    bullet_years: Years = 5
    amortising_rate: Rate = 0.0614
    amortising_years: Years = 7
    refinancing_rate: Rate = 0.06
    auxiliary_share: Rate = 0.01
    ancillary_share: Rate = 0.01

    def __post_init__(self) -> None:
        check_fields(self)
        require(
            self.bullet_years < self.debt_years,
            "The bullet loan needs bullet_years to be under debt_years, to leave time to repay it",
            f"they are {self.bullet_years} and {self.debt_years}",
        )


class BreakEven(NamedTuple):
    """The finances of one MW of a project that just gives equity its return. `project_finance` returns it.

    Attributes
    ----------
    cost_per_mw_year : float
        What potential output must earn over its variable cost, per MW-year, in the prices of year 0. It does not
        depend on how much output there is.
    gearing : float
        The debt, as a share of the capital cost.
    cash_flows : pandas.DataFrame
        The nominal accounts per MW, indexed by year from 1. Its columns are `ebitda`, `ongoing_capital`,
        `depreciation`, `tax`, `opening_debt`, `interest`, `principal` and `to_equity`.
    financing : Financing
        The terms that were given.
    """

    cost_per_mw_year: float
    gearing: float
    cash_flows: pd.DataFrame
    financing: Financing


@checked
def project_finance(
    capital_cost_per_mw: Positive, fixed_om_per_mw_year: NonNegative, life_years: Life, financing: Financing
) -> BreakEven:
    """Finds the least revenue that gives equity its return, with as much debt as the lenders' limits allow.

    The source is Simshauser and Newbery, EPRG 2322, appendix I, eq. 14 to 18.

    Parameters
    ----------
    capital_cost_per_mw : float
        The cost of building the project, per MW, which is spent in year 0.
    fixed_om_per_mw_year : float
        The fixed cost of operation and maintenance, per MW-year, in the prices of year 0.
    life_years : int
        The years for which the project operates.
    financing : Financing
        The terms of its debt, equity and tax.

    Returns
    -------
    BreakEven
        The revenue that is needed, per MW-year, with the gearing and the yearly cash flows.

    Raises
    ------
    InputError
        If a value is out of range, or the debt or the tax life outlasts the project.

    Examples
    --------
    >>> import gridentry
    >>> financing = gridentry.theory.Financing(inflation=0.0275, tax_rate=0.3)
    >>> wind = gridentry.theory.project_finance(2_800_000, 29_940, 30, financing)
    >>> round(wind.cost_per_mw_year), round(wind.gearing, 2)
    (208417, 0.71)
    >>> round(gridentry.theory.entry_price_per_mwh(wind, capacity_factor=0.35), 1)
    68.0
    """
    require(
        isinstance(financing, Financing), "Project finance needs its terms as a Financing", f"they are {financing!r}"
    )
    for name in ("debt_years", "tax_life_years"):
        years = getattr(financing, name) or 0
        require(years <= life_years, f"Project finance needs {name} within life_years, {life_years}", f"it is {years}")
    project = _Project(capital_cost_per_mw, fixed_om_per_mw_year, int(life_years), financing)
    revenue = _break_even_revenue(project)
    debt = project.most_debt(revenue)
    table = pd.DataFrame(project.cash_flows(revenue, debt), index=pd.RangeIndex(1, int(life_years) + 1, name="year"))
    net_revenue_share = (1 - financing.auxiliary_share) * (1 - financing.ancillary_share)
    return BreakEven(revenue / net_revenue_share, debt / capital_cost_per_mw, table, financing)


@checked
def entry_price_per_mwh(
    break_even: BreakEven,
    capacity_factor: PositiveShare,
    loss_factor: Annotated[float, Range("above 0, and 1.2 at most", 0, 1.2, above_low=True)] = 1.0,
    variable_cost_per_mwh: Finite = 0.0,
) -> float:
    """The price, rising with inflation, at which a project breaks even (EPRG 2322, appendix I, eq. 2 to 4).

    Parameters
    ----------
    break_even : BreakEven
        The project's finances, from `project_finance`.
    capacity_factor : float
        Its mean output, as a share of its capacity.
    loss_factor : float, default 1
        The share of that output for which it is paid, after losses in the grid.
    variable_cost_per_mwh : float, default 0
        Its running cost, per MWh sold.

    Returns
    -------
    float
        The price per MWh sold, in the prices of year 0.

    Raises
    ------
    InputError
        If a value is out of range.
    """
    fixed_cost_per_mwh = break_even.cost_per_mw_year / (HOURS_PER_YEAR * capacity_factor * loss_factor)
    return fixed_cost_per_mwh + variable_cost_per_mwh / (1 - break_even.financing.ancillary_share)


@dataclass(frozen=True)
class _Project:
    """One MW of a project, with its finance. It is frozen so that it can be the key of a cache.

    Each `revenue` below is for one year, in the prices of year 0, and net of variable costs and ancillary services.
    """

    capital_cost: float
    fixed_om_per_year: float
    life_years: int
    financing: Financing

    def cash_flows(self, revenue: float, debt: float) -> dict[str, Floats]:
        """The project's nominal accounts in each year of its life, if it borrows `debt` at the start."""
        financing = self.financing
        years = np.arange(1, self.life_years + 1)
        price_index = (1 + financing.inflation) ** years
        ebitda = (revenue - self.fixed_om_per_year) * price_index
        ongoing_capital = financing.ongoing_capital_per_mw_year * price_index
        # Depreciation is in straight lines. Each year's ongoing capital is spread over the rest of the tax life.
        tax_life_years = financing.tax_life_years or self.life_years
        tax_years_left = np.maximum(tax_life_years - years + 1, 1)
        written_off = self.capital_cost / tax_life_years + np.cumsum(ongoing_capital / tax_years_left)
        depreciation = np.where(years <= tax_life_years, written_off, 0.0)
        opening_debt, interest, principal = debt * _loan_schedule(financing, self.life_years)
        # With losses carried forward, tax is due only when the profit to date passes its earlier peak.
        taxed_to_date = np.maximum.accumulate(np.maximum(np.cumsum(ebitda - interest - depreciation), 0))
        tax = financing.tax_rate * np.diff(taxed_to_date, prepend=0)
        return {
            "ebitda": ebitda,
            "ongoing_capital": ongoing_capital,
            "depreciation": depreciation,
            "tax": tax,
            "opening_debt": opening_debt,
            "interest": interest,
            "principal": principal,
            "to_equity": ebitda - ongoing_capital - tax - interest - principal,
        }

    def most_debt(self, revenue: float) -> float:
        """The most debt, within the limit on gearing, that keeps every year's debt service cover at the ratio.

        The loan-life cover is a weighted mean of the years' covers, so it then holds too.
        """

        def least_spare_cash(debt: float) -> float:
            flows = self.cash_flows(revenue, debt)
            debt_service = flows["interest"] + flows["principal"]
            spare_cash = flows["to_equity"] - (self.financing.cover_ratio - 1) * debt_service
            return float(spare_cash[: int(self.financing.debt_years)].min())

        debt_limit = self.financing.max_gearing * self.capital_cost
        if least_spare_cash(debt_limit) >= 0:
            return debt_limit
        if least_spare_cash(0) <= 0:
            return 0.0
        return _root(least_spare_cash, debt_limit)

    def equity_surplus(self, revenue: float) -> float:
        """The net present value to equity, at its required return. It is 0 where the project breaks even."""
        debt = self.most_debt(revenue)
        to_equity = self.cash_flows(revenue, debt)["to_equity"]
        discount_factors = (1 + self.financing.equity_return) ** -np.arange(1.0, self.life_years + 1)
        return float(to_equity @ discount_factors) - (self.capital_cost - debt)


@lru_cache(maxsize=256)
def _break_even_revenue(project: _Project) -> float:
    high = project.capital_cost + project.fixed_om_per_year + project.financing.ongoing_capital_per_mw_year
    while project.equity_surplus(high) < 0:
        high *= 2
    return _root(project.equity_surplus, high)


def _root(function: Callable[[float], float], high: float) -> float:
    """The point between 0 and `high` at which the function is zero."""
    return float(brentq(function, 0, high, xtol=_ROOT_TOLERANCE * high))


@lru_cache(maxsize=256)
def _loan_schedule(financing: Financing, life_years: int) -> Floats:
    """Three rows, of the opening balance, the interest and the principal in each year, for a debt of 1 (eq. 11 to 13).

    The debt is a bullet loan and an amortising one. Each is refinanced when its first term ends.
    """
    schedule = np.zeros((3, life_years))

    def add_loan(balance: float, first_rate: float, first_term_years: int, *, is_bullet: bool) -> None:
        for year in range(int(financing.debt_years)):
            in_first_term = year < first_term_years
            rate = first_rate if in_first_term else financing.refinancing_rate
            if is_bullet and in_first_term:
                repaid = 0.0
            else:
                repaid = balance * (annuity(rate, financing.debt_years - year) - rate)
            schedule[:, year] += balance, balance * rate, repaid
            balance -= repaid

    add_loan(financing.bullet_share, financing.bullet_rate, financing.bullet_years, is_bullet=True)
    add_loan(1 - financing.bullet_share, financing.amortising_rate, financing.amortising_years, is_bullet=False)
    return schedule
