"""Checks that the policy keys agree with one another, and with the system."""

import math

from abm.common.errors import suggest
from abm.scenario.files.document import Document, Key
from abm.scenario.keys.policy import Access, OwnRegime, Payer, Reform, Scheme, Support
from abm.scenario.keys.schema import Spec
from regimes import PRESETS, ConnectionRequest

_KEYS_ONLY_FOR = {
    Scheme.PER_MW: ("payment_per_mw_year",),
    Scheme.AUCTION: ("target_mw", "target_twh", "rounds", "max_strike_per_mwh"),
}
_WHY_NO_STRIKE = {
    Scheme.PER_MW: "Under per_mw, projects sell at the market price",
    Scheme.AUCTION: "An auction finds its own; for a ceiling, use max_strike_per_mwh",
}
_ANY_NEW_PROJECT = ConnectionRequest(site="", zone="", capacity_mw=1, queue_position=1)
_ROUNDING = 1e-9


def check_policy(document: Document, spec: Spec) -> None:
    """Refuses any fault in the `access`, `support`, `network`, `regimes`, `reform` and `baseline` keys."""
    _check_caps_and_charges(document, ("access",), spec.access, spec)
    _check_support(document, ("support",), spec)
    for name, regime in spec.regimes.items():
        _check_own_regime(document, name, regime, spec)
    if spec.reform:
        _check_reform(document, spec.reform, spec)
    if spec.baseline:
        _check_is_regime(document, ("baseline",), spec.baseline, spec)
        if spec.reform and spec.reform.before != spec.baseline:
            message = f"is not reform.before, which is {spec.reform.before}. Both name the status quo. Change one."
            raise document.fault(("baseline",), message)
    if not any(regime.network and regime.network.reinforcement for regime in spec.regimes.values()):
        _check_who_pays(document, ("network",), spec)


def _check_own_regime(document: Document, name: str, regime: OwnRegime, spec: Spec) -> None:
    key = ("regimes", name)
    if name in PRESETS:
        raise document.fault(key, f"has the name of a preset. Give it another, and write `base: {name}`.")
    if "," in name or any(character.isspace() for character in name):
        raise document.fault(key, "has a space or a comma in its name, so --regimes could not name it. Use _ instead.")
    if regime.base not in PRESETS:
        message = f'is "{regime.base}", which is not a preset. {suggest(regime.base, PRESETS)}'
        raise document.fault((*key, "base"), message)
    base_terms = PRESETS[regime.base].terms(_ANY_NEW_PROJECT)
    firm_share = base_terms.firm_share if regime.firm_share is None else regime.firm_share
    if regime.compensated_causes and not firm_share:
        raise document.fault(
            (*key, "compensated_causes"), "is given, but this regime compensates nothing. Give a firm_share above 0."
        )
    _check_caps_and_charges(document, key, regime, spec)
    # A regime that keeps the scenario's support may still have caps that put its auction's target out of reach.
    support_key = (*key, "support") if regime.support else ("support",)
    _check_support(document, support_key, spec.under(name), name)
    if regime.network and regime.network.paid_by is Payer.ENTRANTS:
        if regime.base == "tnuos":
            message = "is entrants, but tnuos has its own charge for links. Remove it, or use another base."
            raise document.fault((*key, "network", "paid_by"), message)
        _check_who_pays(document, (*key, "network"), spec.under(name))


def _check_who_pays(document: Document, key: Key, spec: Spec) -> None:
    """Refuses to make entrants pay where only tnuos, which has its own charge, would build links."""
    if spec.network.paid_by is Payer.ENTRANTS and spec.network.reinforcement is None:
        message = "is entrants, but nothing says how links grow. Add `reinforcement: cost_benefit` or `on_request`."
        raise document.fault((*key, "paid_by"), message)


def _check_is_regime(document: Document, key: Key, name: str, spec: Spec) -> None:
    regimes = [*PRESETS, *spec.regimes]
    if name not in regimes:
        raise document.fault(key, f'is "{name}", which is not a regime. {suggest(name, regimes)}')


def _check_reform(document: Document, reform: Reform, spec: Spec) -> None:
    _check_is_regime(document, ("reform", "before"), reform.before, spec)
    if not 2 <= reform.year <= spec.years:
        message = f"is {reform.year}. Years count from 1, and the run has {spec.years}: give one from 2 to the last."
        raise document.fault(("reform", "year"), message)


def _check_caps_and_charges(document: Document, key: Key, access: Access | OwnRegime, spec: Spec) -> None:
    """Refuses a cap or a charge that applies to no site, and a charge whose name could mean two things."""
    zones_with_sites = list(dict.fromkeys(site.zone for site in spec.sites.values()))
    for field, kind, names in (
        ("cap_mw", "zone", zones_with_sites),
        ("charge_per_mw_year", "zone or site", [*zones_with_sites, *spec.sites]),
    ):
        for name in getattr(access, field) or ():
            if name not in names:
                fault = "is a zone with no site" if name in spec.zones else f"is not a {kind}"
                raise document.fault((*key, field, name), f"{fault}. {suggest(name, names)}")
    for name in access.charge_per_mw_year or ():
        is_zone_of_other_site = any(site.zone == name for other, site in spec.sites.items() if other != name)
        if name in spec.sites and is_zone_of_other_site:
            raise document.fault((*key, "charge_per_mw_year", name), "names both a zone and a site. Rename one.")


def _check_support(document: Document, key: Key, spec: Spec, regime_name: str = "") -> None:
    """Checks `spec.support`, which the file gives at `key`. `regime_name` is that of the regime `spec` is under."""
    support = spec.support
    _check_scheme_keys(document, key, support)
    if support.scheme is not Scheme.AUCTION:
        return
    if support.target_mw is None and support.target_twh is None:
        raise document.fault(key, "is an auction with no target. Add target_mw or target_twh.")
    if support.rounds and support.rounds > spec.years:
        message = f"is {support.rounds}, but there is one round a year and years is {spec.years}. Change one."
        raise document.fault((*key, "rounds"), message)
    if support.target_mw is not None:
        _check_target_is_buildable(document, (*key, "target_mw"), spec, support.target_mw, regime_name)
        _check_target_can_be_signed(document, (*key, "target_mw"), spec, support.target_mw)


def _check_scheme_keys(document: Document, key: Key, support: Support) -> None:
    """Refuses a key that belongs to another scheme, and the lack of one that this scheme needs."""
    for scheme, fields in _KEYS_ONLY_FOR.items():
        for field in fields:
            if getattr(support, field) is not None and support.scheme is not scheme:
                message = f"goes only with `scheme: {scheme}`, and the scheme is {support.scheme}. Change one."
                raise document.fault((*key, field), message)
    if support.scheme is Scheme.CFD and support.strike_per_mwh is None:
        raise document.fault((*key, "strike_per_mwh"), "is missing. A cfd needs a strike.")
    if support.scheme in _WHY_NO_STRIKE and support.strike_per_mwh is not None:
        message = f"contradicts the scheme. {_WHY_NO_STRIKE[support.scheme]}. Remove it."
        raise document.fault((*key, "strike_per_mwh"), message)
    if support.scheme is Scheme.PER_MW and support.payment_per_mw_year is None:
        raise document.fault((*key, "payment_per_mw_year"), "is missing. The per_mw scheme needs it.")


def _check_target_is_buildable(document: Document, key: Key, spec: Spec, target_mw: float, regime_name: str) -> None:
    buildable_mw = _buildable_mw(spec)
    if buildable_mw < target_mw:
        under_regime = f" under {regime_name}" if regime_name else ""
        raise document.fault(
            key,
            f"is {target_mw:,g}, but max_mw and cap_mw leave room for {buildable_mw:,g} MW{under_regime}. "
            "Lower it, or raise those.",
        )


def _check_target_can_be_signed(document: Document, key: Key, spec: Spec, target_mw: float) -> None:
    """Refuses an auction's target that is more than the developers could sign in all its rounds."""
    developers, rounds = spec.developers, spec.support.rounds or 1
    most_mw = rounds * developers.mw_per_year
    # What is built before a reform, on other support, counts towards the target too.
    may_follow_other_entry = spec.reform is not None and any(regime.support for regime in spec.regimes.values())
    if most_mw >= target_mw * (1 - _ROUNDING) or may_follow_other_entry:
        return
    needed = math.ceil(developers.projects_per_year * target_mw / most_mw - _ROUNDING)
    to_raise = f"developers.projects_per_year to {needed} or more"
    if developers.groups:
        to_raise = "the groups' projects_per_year"
    in_rounds = "1 round" if rounds == 1 else f"{rounds} rounds"
    raise document.fault(
        key,
        f"is {target_mw:,g}, but developers can sign {most_mw:,g} MW in {in_rounds}. Raise {to_raise}, or add rounds.",
    )


def _buildable_mw(spec: Spec) -> float:
    """The most new capacity that the sites' limits and the zones' caps allow in all. It may be infinite."""
    by_zone_mw = dict.fromkeys(spec.zones, 0.0)
    for site in spec.sites.values():
        by_zone_mw[site.zone] += math.inf if site.max_mw is None else site.max_mw
    return sum(min(mw, spec.access.cap_mw.get(zone, math.inf)) for zone, mw in by_zone_mw.items())
