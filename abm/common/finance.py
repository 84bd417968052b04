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


def annuity(rate: float, years: int) -> float:
    """The equal payment, at the end of each year, that repays 1 with interest."""
    return rate / (1 - (1 + rate) ** -years) if rate > 1e-9 else 1 / years


@dataclass(frozen=True, kw_only=True)
class Financing:
    """The terms of a project's finance. Rates are nominal. The defaults are those of EPRG 2322, tables 1 and 2.

    The paper states no inflation or tax rate, so they must be given. The tax life defaults to the project's life.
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
    """In the prices of year 0, per MW."""

    cost_per_mw_year: float
    """What potential output must earn a year over its variable cost. It does not depend on how much output there is."""
    gearing: float
    cash_flows: pd.DataFrame
    """Nominal, by year."""
    financing: Financing


@checked
def project_finance(
    capital_cost_per_mw: Positive, fixed_om_per_mw_year: NonNegative, life_years: Life, financing: Financing
) -> BreakEven:
    """The least revenue that gives equity its return, with as much debt as the lenders' limits allow (eq. 14 to 18)."""
    require(
        isinstance(financing, Financing), "Project finance needs its terms as a Financing", f"they are {financing!r}"
    )
    for name in ("debt_years", "tax_life_years"):
        years = getattr(financing, name) or 0
        require(years <= life_years, f"Project finance needs {name} within life_years, {life_years}", f"it is {years}")
    project = _Project(capital_cost_per_mw, fixed_om_per_mw_year, int(life_years), financing)
    revenue = _break_even_revenue(project)
    debt = project.debt(revenue)
    table = pd.DataFrame(project.cash_flows(revenue, debt), index=pd.RangeIndex(1, int(life_years) + 1, name="year"))
    sold = (1 - financing.auxiliary_share) * (1 - financing.ancillary_share)
    return BreakEven(revenue / sold, debt / capital_cost_per_mw, table, financing)


@checked
def entry_price_per_mwh(
    break_even: BreakEven,
    capacity_factor: PositiveShare,
    loss_factor: Annotated[float, Range("above 0, and 1.2 at most", 0, 1.2, above_low=True)] = 1.0,
    variable_cost_per_mwh: Finite = 0.0,
) -> float:
    """The price, rising with inflation, at which the project breaks even (eq. 2 to 4). Both are per MWh sold."""
    fixed = break_even.cost_per_mw_year / (HOURS_PER_YEAR * capacity_factor * loss_factor)
    return fixed + variable_cost_per_mwh / (1 - break_even.financing.ancillary_share)


@dataclass(frozen=True)
class _Project:
    capital: float
    fixed_om: float
    life_years: int
    terms: Financing

    def cash_flows(self, revenue: float, debt: float) -> dict[str, Floats]:
        """`revenue` is a year's, at the prices of year 0, net of variable costs and ancillary services."""
        terms, years = self.terms, np.arange(1, self.life_years + 1)
        index = (1 + terms.inflation) ** years
        ebitda, ongoing = (revenue - self.fixed_om) * index, terms.ongoing_capital_per_mw_year * index
        tax_life = terms.tax_life_years or self.life_years
        written_off = self.capital / tax_life + np.cumsum(ongoing / np.maximum(tax_life - years + 1, 1))
        depreciation = written_off * (years <= tax_life)
        balance, interest, principal = debt * _loans(terms, self.life_years)
        # With losses carried forward, tax is due only when the profit to date passes its earlier peak.
        taxed_to_date = np.maximum.accumulate(np.maximum(np.cumsum(ebitda - interest - depreciation), 0))
        tax = terms.tax_rate * np.diff(taxed_to_date, prepend=0)
        return {
            "ebitda": ebitda,
            "ongoing_capital": ongoing,
            "depreciation": depreciation,
            "tax": tax,
            "opening_debt": balance,
            "interest": interest,
            "principal": principal,
            "to_equity": ebitda - ongoing - tax - interest - principal,
        }

    def debt(self, revenue: float) -> float:
        """The most that keeps every year's debt service cover at the ratio.

        The loan-life cover is a weighted mean of the years' covers, so it then holds too.
        """

        def spare(debt: float) -> float:
            flows = self.cash_flows(revenue, debt)
            left = flows["to_equity"] - (self.terms.cover_ratio - 1) * (flows["interest"] + flows["principal"])
            return float(left[: int(self.terms.debt_years)].min())

        most = self.terms.max_gearing * self.capital
        return most if spare(most) >= 0 else 0.0 if spare(0) <= 0 else _root(spare, most)

    def equity_surplus(self, revenue: float) -> float:
        debt = self.debt(revenue)
        to_equity = self.cash_flows(revenue, debt)["to_equity"]
        return float(to_equity @ (1 + self.terms.equity_return) ** -np.arange(1.0, self.life_years + 1)) - (
            self.capital - debt
        )


@lru_cache(maxsize=256)
def _break_even_revenue(project: _Project) -> float:
    high = project.capital + project.fixed_om + project.terms.ongoing_capital_per_mw_year
    while project.equity_surplus(high) < 0:
        high *= 2
    return _root(project.equity_surplus, high)


def _root(function: Callable[[float], float], high: float) -> float:
    return float(brentq(function, 0, high, xtol=1e-13 * high))


@lru_cache(maxsize=256)
def _loans(terms: Financing, life_years: int) -> Floats:
    """The opening balance, interest and principal in each year, for a debt of 1 (eq. 11 to 13)."""
    rows = np.zeros((3, life_years))
    for balance, first_rate, tenor, is_bullet in (
        (terms.bullet_share, terms.bullet_rate, terms.bullet_years, True),
        (1 - terms.bullet_share, terms.amortising_rate, terms.amortising_years, False),
    ):
        for year in range(int(terms.debt_years)):
            rate = first_rate if year < tenor else terms.refinancing_rate
            repaid = 0.0 if is_bullet and year < tenor else balance * (annuity(rate, terms.debt_years - year) - rate)
            rows[:, year] += balance, balance * rate, repaid
            balance -= repaid
    return rows
