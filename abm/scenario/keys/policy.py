"""The keys of a scenario file that set policy. docs/policy.md explains them."""

from enum import StrEnum
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from abm.common.fields import Count, Flag, Name, NonNegative, Number, Positive, PositiveShare, Section, Share, Years
from abm.common.outcomes import Reinforcement
from regimes.amended import Ranking


# Which price a zone is paid.
class Pricing(StrEnum):
    NATIONAL = "national"
    """Each price area has the price that it would have with unlimited links inside it."""
    HUB = "hub"
    """The hub's own price, with the links as they are, is paid in other zones too."""
    ZONAL = "zonal"
    """Each zone has its own price."""


# How wind and solar are paid.
class Scheme(StrEnum):
    MERCHANT = "merchant"
    """Projects get the market price alone."""
    CFD = "cfd"
    """Projects get a contract for difference, at a strike that the scenario gives."""
    AUCTION = "auction"
    """New projects get a contract for difference, at the strike that clears their round."""
    PER_MW = "per_mw"
    """New projects get the market price, and a yearly sum for each MW."""


# The `support` section: a scheme, and the keys that go with it.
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
"""The causes of lost output for which a firm project is compensated."""


# The `access` section: the settings that every regime shares.
class Access(Section):
    sharing_factor: PositiveShare = 1.0
    charge_per_mw_year: dict[Name, Number] = {}
    cap_mw: dict[Name, NonNegative] = {}
    firm_share: Share = 1.0
    compensated_causes: Causes | None = None
    non_firm_years: Years = 0
    charge_existing: Flag = False


# Who pays for the MW that are added to links.
class Payer(StrEnum):
    CONSUMERS = "consumers"
    ENTRANTS = "entrants"
    """The new projects behind each link share its cost."""


# The `network` section: who builds the links, and who pays. Any key may be left out, so that a regime can amend it.
class Network(Section):
    reinforcement: Reinforcement | None = None
    paid_by: Payer | None = None
    least_step_mw: NonNegative | None = None
    ahead_years: Years | None = None

    @property
    def grows_for_bookings(self) -> bool:
        """Whether links grow to carry the export limits that are booked. With no choice made, only tnuos books any."""
        return self.reinforcement in (None, Reinforcement.ON_REQUEST)

    @property
    def has_planner(self) -> bool:
        return self.reinforcement is Reinforcement.COST_BENEFIT


# An entry of `regimes`: a regime that the scenario defines, by amending a preset.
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
    charge_existing: Flag | None = None
    network: Network | None = None


# The `reform` section: the regime named `before` applies until `year`, when the regime under study replaces it.
class Reform(Section):
    year: Count
    before: Name
    keep_rights: Flag = True
