"""A regime as one scenario applies it: with its access keys, and with the pricing and support that go with it."""

from dataclasses import dataclass

from abm.common.errors import InputError, suggest
from abm.grid.expansion.routes import Route
from abm.grid.fleet import Connection
from abm.scenario.scenario import Scenario, Site
from regimes import PRESETS, Cause, ConnectionRequest, ConnectionTerms, Regime
from regimes.amended import Amended, Charged, LessFirm, NonFirmUntilReinforced
from regimes.terms import terms_of


@dataclass(frozen=True, eq=False)
class Rulebook:
    scenario: Scenario
    regime: Regime

    def terms(self, site: Site, capacity_mw: float, queue_position: int, route: Route) -> ConnectionTerms:
        request = ConnectionRequest(
            site=site.name,
            zone=self.scenario.zones[site.zone],
            capacity_mw=capacity_mw,
            queue_position=queue_position,
            at_hub=site.zone == self.scenario.hub,
            grid_cost_per_mw_year=route.cost_per_mw_year,
            grid_room_mw=route.room_mw,
        )
        return terms_of(self.regime, request)

    def existing(self, site: Site, route: Route) -> Connection:
        terms = self.terms(site, site.existing_mw, 0, route)
        return Connection(site, site.existing_mw, terms, self.scenario.support(new=False))


def check_regime(scenario: Scenario, regime: str | Regime) -> None:
    if isinstance(regime, str):
        if regime not in (names := [*PRESETS, *scenario.spec.regimes]):
            raise InputError(f'"{regime}" is not a regime. {suggest(regime, names)}')
    elif isinstance(regime, type) or not isinstance(regime, Regime):
        raise InputError(f"{regime!r} is not a regime. Give a regime's name, or an instance with a `terms` method.")


def rulebook(scenario: Scenario, regime: str | Regime, *, charged: bool = True) -> Rulebook:
    """`charged` says whether `charge_per_mw_year` applies."""
    check_regime(scenario, regime)
    own = None
    if isinstance(regime, str):
        own, scenario = scenario.spec.regimes.get(regime), scenario.under(regime)
        regime = PRESETS[own.base if own else regime]
    access = scenario.spec.access
    if access.firm_share < 1 or access.compensated_causes:
        regime = LessFirm(regime, access.firm_share, frozenset(map(Cause, access.compensated_causes or Cause)))
    if own:
        causes = frozenset(map(Cause, own.compensated_causes)) if own.compensated_causes else None
        regime = Amended(regime, own.rank, own.firm_share, causes, own.export_limit_share)
    if access.non_firm_years:
        regime = NonFirmUntilReinforced(regime, access.non_firm_years)
    if charged and (charges := access.charge_per_mw_year):
        sites = scenario.spec.sites.items()
        regime = Charged(regime, {name: sum(charges.get(key, 0.0) for key in {name, one.zone}) for name, one in sites})
    return Rulebook(scenario, regime)
