"""A regime as one scenario applies it: with its access keys, and with the pricing and support that go with it."""

from dataclasses import dataclass

from abm.common.errors import InputError, suggest
from abm.grid.expansion.routes import Route
from abm.grid.fleet import Connection
from abm.scenario.keys.policy import Payer
from abm.scenario.scenario import Scenario, Site
from regimes import PRESETS, Cause, ConnectionRequest, ConnectionTerms, MarginalTnuos, Regime
from regimes.amended import Amended, Charged, LessFirm, NonFirmUntilReinforced, PayingForLinks
from regimes.terms import terms_of


@dataclass(frozen=True, eq=False)
class Rulebook:
    """All the rules of one case. The function `rulebook` makes one."""

    scenario: Scenario
    """The scenario with the pricing, support, access and network keys that hold under this regime."""
    regime: Regime
    """The regime, amended as those keys ask."""

    def terms(self, site: Site, capacity_mw: float, queue_position: int, route: Route) -> ConnectionTerms:
        """The terms that the regime gives a project whose output would reach the hub by this route."""
        request = ConnectionRequest(
            site=site.name,
            zone=self.scenario.zones[site.zone],
            capacity_mw=capacity_mw,
            queue_position=queue_position,
            at_hub=site.zone == self.scenario.hub,
            grid_cost_per_mw_year=route.cost_per_mw_year,
            grid_room_mw=route.headroom_mw,
        )
        return terms_of(self.regime, request)

    def existing(self, site: Site, route: Route) -> Connection:
        """A site's existing plant, with the terms and the support that these rules give it."""
        terms = self.terms(site, site.existing_mw, queue_position=0, route=route)
        return Connection(site, site.existing_mw, terms, self.scenario.support(new=False))


def check_regime(scenario: Scenario, regime: str | Regime) -> None:
    """Refuses anything but the name of a preset, the name of one of the scenario's regimes, or a regime object."""
    if isinstance(regime, str):
        names = [*PRESETS, *scenario.spec.regimes]
        if regime not in names:
            raise InputError(f'"{regime}" is not a regime. {suggest(regime, names)}')
    elif isinstance(regime, type) or not isinstance(regime, Regime):
        raise InputError(f"{regime!r} is not a regime. Give a regime's name, or an instance with a `terms` method.")


def rulebook(scenario: Scenario, regime: str | Regime, *, charged: bool = True) -> Rulebook:
    """Looks a regime up if it is a name, and amends it as the scenario asks.

    With `charged` False, `access.charge_per_mw_year` is left out, as it must be to work out a corrective charge.
    """
    check_regime(scenario, regime)
    custom = None  # the keys under `regimes.NAME`, if the scenario defines this regime
    if isinstance(regime, str):
        custom = scenario.spec.regimes.get(regime)
        scenario = scenario.under(regime)
        regime = PRESETS[custom.base if custom else regime]
    if scenario.spec.network.paid_by is Payer.ENTRANTS:
        if isinstance(regime, MarginalTnuos):
            raise InputError(
                "network.paid_by is entrants, which cannot go with tnuos, as that has its own charge for links. Leave "
                "tnuos out, as with --regimes pro_rata,lifo,firm, or set paid_by for one regime of your own."
            )
        regime = PayingForLinks(regime)
    access = scenario.spec.access
    if access.firm_share < 1 or access.compensated_causes:
        regime = LessFirm(regime, access.firm_share, frozenset(map(Cause, access.compensated_causes or Cause)))
    if custom:
        causes = frozenset(map(Cause, custom.compensated_causes)) if custom.compensated_causes else None
        regime = Amended(regime, custom.rank, custom.firm_share, causes, custom.export_limit_share)
    if access.non_firm_years:
        regime = NonFirmUntilReinforced(regime, access.non_firm_years)
    if charged and access.charge_per_mw_year:
        regime = Charged(regime, _charges_by_site(scenario), access.charge_existing)
    return Rulebook(scenario, regime)


def _charges_by_site(scenario: Scenario) -> dict[str, float]:
    """The yearly charge on each MW at each site: the site's own charge plus its zone's."""
    charges = scenario.spec.access.charge_per_mw_year
    return {
        name: sum(charges.get(place, 0.0) for place in {name, site.zone}) for name, site in scenario.spec.sites.items()
    }
