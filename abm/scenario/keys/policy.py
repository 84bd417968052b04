"""The keys of a scenario file that set policy. docs/policy.md explains them."""

from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from abm.common.fields import Count, Flag, Name, NonNegative, Number, Positive, PositiveShare, Section, Share, Years
from regimes.amended import Ranking


class Pricing(StrEnum):
    NATIONAL = "national"
    HUB = "hub"
    ZONAL = "zonal"


class Scheme(StrEnum):
    MERCHANT = "merchant"
    CFD = "cfd"
    AUCTION = "auction"
    PER_MW = "per_mw"


class Support(Section):
    scheme: Scheme = Scheme.MERCHANT
    strike_per_mwh: NonNegative | None = None
    payment_per_mw_year: NonNegative | None = None
    target_mw: Positive | None = None
    target_twh: Positive | None = None
    rounds: Count | None = None
    max_strike_per_mwh: Positive | None = None

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if self.target_mw is not None and self.target_twh is not None:
            raise ValueError("has both target_mw and target_twh. Keep one.")
        return self


Causes = Annotated[tuple[Literal["price", "system", "network"], ...], Field(min_length=1)]


class Access(Section):
    sharing_factor: PositiveShare = 1.0
    charge_per_mw_year: dict[Name, Number] = {}
    cap_mw: dict[Name, NonNegative] = {}
    firm_share: Share = 1.0
    compensated_causes: Causes | None = None
    non_firm_years: Years = 0


class OwnRegime(Section):
    """A key that is left out keeps the value that the base regime, or the scenario, gives it."""

    base: Name = "pro_rata"
    rank: Ranking | None = None
    firm_share: Share | None = None
    compensated_causes: Causes | None = None
    export_limit_share: PositiveShare | None = None
    non_firm_years: Years | None = None
    charge_per_mw_year: dict[Name, Number] | None = None
    cap_mw: dict[Name, NonNegative] | None = None
    pricing: Pricing | None = None
    support: Support | None = None


class Reform(Section):
    year: Count
    before: Name
    keep_rights: Flag = True
