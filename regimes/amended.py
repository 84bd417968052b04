"""Regimes made by changing some terms of a base regime, as a scenario's `access` and `regimes` keys ask."""

from dataclasses import dataclass, replace
from enum import StrEnum

from regimes.terms import Cause, ConnectionRequest, ConnectionTerms, Regime, terms_of


# The values of the key `regimes.NAME.rank`. A docstring here would be copied into the schema of scenario files.
class Ranking(StrEnum):
    EQUAL = "equal"
    AFTER_EXISTING = "after_existing"
    QUEUE = "queue"

    def rank(self, request: ConnectionRequest) -> int:
        """The project's place in dispatch under this way of ranking. Lower ranks go first."""
        if self is Ranking.QUEUE:
            return request.queue_position
        if self is Ranking.AFTER_EXISTING and not request.existing:
            return 1
        return 0


@dataclass(frozen=True)
class Amended:
    """The base regime, with each term that is not None here in place of the base's own."""

    base: Regime
    ranking: Ranking | None = None
    firm_share: float | None = None
    compensated_causes: frozenset[Cause] | None = None
    export_limit_share: float | None = None
    """The most that a new project may export, as a share of its capacity."""

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        terms = terms_of(self.base, request)
        if self.ranking is not None:
            terms = replace(terms, rank=self.ranking.rank(request))
        if self.firm_share is not None:
            terms = replace(terms, firm_share=self.firm_share)
        if self.compensated_causes is not None:
            terms = replace(terms, compensated_causes=self.compensated_causes)
        if self.export_limit_share is not None and not request.existing:
            limit_mw = min(terms.export_limit_mw, self.export_limit_share * request.capacity_mw)
            terms = replace(terms, export_limit_mw=limit_mw)
        return terms


@dataclass(frozen=True)
class LessFirm:
    """The base regime, paying only a share of its compensation, and only for some causes of lost output."""

    base: Regime
    share: float
    causes: frozenset[Cause]

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        terms = terms_of(self.base, request)
        causes = terms.compensated_causes & self.causes
        return replace(terms, firm_share=terms.firm_share * self.share, compensated_causes=causes)


@dataclass(frozen=True)
class NonFirmUntilReinforced:
    """The Irish rule. Where links are full, a new project is unpaid for lost output and is the first to be curtailed.

    It gets the base regime's terms once the links can carry it, or after `years`, whichever is first.
    """

    base: Regime
    years: int

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        terms = terms_of(self.base, request)
        return terms if request.existing else replace(terms, non_firm_years=self.years)


@dataclass(frozen=True, eq=False)
class Charged:
    """The base regime, with a yearly charge on each MW of a new project, and perhaps of existing plant."""

    base: Regime
    per_mw_year: dict[str, float]
    """The charge at each site, by the site's name."""
    on_existing: bool = False

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        terms = terms_of(self.base, request)
        charge = 0.0 if request.existing and not self.on_existing else self.per_mw_year[request.site]
        return replace(terms, charge_per_mw_year=terms.charge_per_mw_year + charge)


@dataclass(frozen=True)
class PayingForLinks:
    """The base regime, with new projects sharing the cost of the links that they are behind, as in a merchant zone."""

    base: Regime

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        return replace(terms_of(self.base, request), shares_link_cost=not request.existing)


@dataclass(frozen=True, eq=False)
class OnGivenLinks:
    """The base regime on links that were built for another, with a fixed charge in place of any share of their cost.

    A project that pays for its export limit, as under tnuos, pays nothing more.
    """

    base: Regime
    per_mw_year: dict[str, float]
    """The charge on a new project at each site, by the site's name."""

    def terms(self, request: ConnectionRequest) -> ConnectionTerms:
        terms = terms_of(self.base, request)
        is_spared = request.existing or terms.charge_per_export_mw_year > 0
        charge = 0.0 if is_spared else self.per_mw_year.get(request.site, 0.0)
        return replace(terms, shares_link_cost=False, charge_per_mw_year=terms.charge_per_mw_year + charge)
