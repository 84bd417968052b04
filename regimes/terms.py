"""What a project asks of the grid, and the terms that a regime gives it."""

import math
from dataclasses import dataclass
from enum import StrEnum
from numbers import Integral
from typing import Protocol, runtime_checkable


class Cause(StrEnum):
    """Why output was lost."""

    VOLUNTARY = "voluntary"  # above the project's own export limit
    PRICE = "price"  # an outside market was cheaper than any site
    SYSTEM = "system"  # it would be lost even with unlimited links
    NETWORK = "network"  # a link was full


INVOLUNTARY = frozenset(Cause) - {Cause.VOLUNTARY}


@dataclass(frozen=True, kw_only=True)
class ConnectionRequest:
    """A project's application to connect, with the grid's quote for carrying its output to the hub."""

    site: str
    zone: str
    capacity_mw: float
    queue_position: int
    """0 for existing plant, then 1, 2, 3... in order of signing."""
    at_hub: bool = False
    grid_cost_per_mw_year: float = 0.0
    """The sharing factor × the cost of the next MW of expansion along the cheapest path to the hub."""
    grid_room_mw: float = math.inf
    """The largest export limit that this path can carry, once expanded as far as it can be."""

    @property
    def existing(self) -> bool:
        return self.queue_position == 0


@dataclass(frozen=True, kw_only=True)
class ConnectionTerms:
    """A project's rights and charges, fixed when it signs."""

    rank: int = 0
    """Lower ranks are dispatched first. Projects of one rank share pro rata."""
    firm_share: float = 0.0
    """The share of the margin on lost output that consumers make good."""
    compensated_causes: frozenset[Cause] = INVOLUNTARY
    export_limit_mw: float = math.inf
    """In an offer that charges for it, the most on offer: the developer may sign for less."""
    charge_per_export_mw_year: float = 0.0
    expands_grid: bool = False
    """Whether the links to the hub grow to carry the export limit."""
    charge_per_mw_year: float = 0.0
    """On each MW of capacity. It may be negative."""
    non_firm_years: int = 0
    """Until its links have room for it, but for no longer than this, the project is unpaid and first to be cut."""

    def __post_init__(self) -> None:
        if not 0 <= self.firm_share <= 1:
            raise ValueError(f"firm_share is {self.firm_share}; it must be between 0 and 1.")
        if self.export_limit_mw is None or not self.export_limit_mw >= 0:
            raise ValueError(f"export_limit_mw is {self.export_limit_mw}; it must be 0 or more, or math.inf.")
        if isinstance(self.compensated_causes, str):
            raise ValueError("compensated_causes must be a set of causes, like {Cause.NETWORK}.")
        for name in ("charge_per_export_mw_year", "charge_per_mw_year"):
            if not math.isfinite(getattr(self, name)):
                raise ValueError(f"{name} is {getattr(self, name)}; it must be finite.")
        if not isinstance(self.non_firm_years, Integral) or self.non_firm_years < 0:
            raise ValueError(f"non_firm_years is {self.non_firm_years}; it must be a whole number, 0 or more.")
        if math.isinf(self.export_limit_mw) and (self.charge_per_export_mw_year or self.expands_grid):
            raise ValueError("Terms that charge for exports or expand the grid need a finite export_limit_mw.")
        if self.compensated_causes is not INVOLUNTARY:
            object.__setattr__(self, "compensated_causes", frozenset(map(Cause, self.compensated_causes)))

    @property
    def charge_per_year(self) -> float:
        """For the export limit alone."""
        return self.charge_per_export_mw_year * self.export_limit_mw if self.charge_per_export_mw_year else 0.0


@runtime_checkable
class Regime(Protocol):
    """An access rule. It is asked about many projects that are never built, so it must keep no state."""

    def terms(self, request: ConnectionRequest) -> ConnectionTerms: ...


def terms_of(regime: Regime, request: ConnectionRequest) -> ConnectionTerms:
    """What a regime offers, checked, as it may be a user's own."""
    terms = regime.terms(request)
    if not isinstance(terms, ConnectionTerms):
        raise TypeError(f"{type(regime).__name__}.terms must return ConnectionTerms, not {terms!r}.")
    if terms.expands_grid and not request.existing and terms.export_limit_mw > request.grid_room_mw:
        raise ValueError("Terms that expand the grid may not offer more than the request's grid_room_mw.")
    return terms
