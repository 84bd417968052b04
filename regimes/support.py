"""Support schemes: what a wind or solar project gets for a MWh, given the price paid in its zone, and for a MW."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Merchant:
    """The project sells at the market price, and may get a payment that does not depend on its output."""

    payment_per_mw_year: float = 0.0

    def payment_per_mwh(self, price: NDArray[np.float64]) -> NDArray[np.float64]:
        """What the project gets for a MWh in each hour, given the price in its zone."""
        return price


@dataclass(frozen=True)
class ContractForDifference:
    """The project gets the strike in place of the price, except while the price is negative."""

    strike_per_mwh: float
    auctioned: bool = False
    """Whether an auction has set the strike."""
    payment_per_mw_year = 0.0

    def payment_per_mwh(self, price: NDArray[np.float64]) -> NDArray[np.float64]:
        """What the project gets for a MWh in each hour, given the price in its zone."""
        return np.where(price < 0, price, self.strike_per_mwh)


SupportScheme = Merchant | ContractForDifference
