"""Checks that the policy keys agree with one another, and with the system."""

import math

from abm.common.errors import suggest
from abm.scenario.files.document import Document, Key
from abm.scenario.keys.policy import Access, OwnRegime, Scheme
from abm.scenario.keys.schema import Spec
from regimes import PRESETS, ConnectionRequest

_KEYS_OF = {
    Scheme.PER_MW: ("payment_per_mw_year",),
    Scheme.AUCTION: ("target_mw", "target_twh", "rounds", "max_strike_per_mwh"),
}


def check_policy(document: Document, spec: Spec) -> None:
    _check_places(document, ("access",), spec.access, spec)
    _check_support(document, ("support",), spec)
    for name, own in spec.regimes.items():
        _check_own_regime(document, name, own, spec)
    if reform := spec.reform:
        if reform.before not in (names := [*PRESETS, *spec.regimes]):
            message = f'is "{reform.before}", which is not a regime. {suggest(reform.before, names)}'
            raise document.fault(("reform", "before"), message)
        if not 2 <= reform.year <= spec.years:
            message = (
                f"is {reform.year}. Years count from 1, and the run has {spec.years}: give one from 2 to the last."
            )
            raise document.fault(("reform", "year"), message)


def _check_own_regime(document: Document, name: str, own: OwnRegime, spec: Spec) -> None:
    key = ("regimes", name)
    if name in PRESETS:
        raise document.fault(key, f"has the name of a preset. Give it another, and write `base: {name}`.")
    if "," in name or name.split() != [name]:
        raise document.fault(key, "has a space or a comma in its name, so --regimes could not name it. Use _ instead.")
    if own.base not in PRESETS:
        raise document.fault((*key, "base"), f'is "{own.base}", which is not a preset. {suggest(own.base, PRESETS)}')
    base = PRESETS[own.base].terms(ConnectionRequest(site="", zone="", capacity_mw=1, queue_position=1))
    if own.compensated_causes and not (base.firm_share if own.firm_share is None else own.firm_share):
        raise document.fault(
            (*key, "compensated_causes"), "is given, but this regime compensates nothing. Give a firm_share above 0."
        )
    _check_places(document, key, own, spec)
    _check_support(document, (*key, "support") if own.support else ("support",), spec.under(name), name)


def _check_places(document: Document, key: Key, access: Access | OwnRegime, spec: Spec) -> None:
    zones = list(dict.fromkeys(site.zone for site in spec.sites.values()))
    for field, kind, names in (
        ("cap_mw", "zone", zones),
        ("charge_per_mw_year", "zone or site", [*zones, *spec.sites]),
    ):
        for name in getattr(access, field) or ():
            if name not in names:
                fault = "is a zone with no site" if name in spec.zones else f"is not a {kind}"
                raise document.fault((*key, field, name), f"{fault}. {suggest(name, names)}")
    for name in access.charge_per_mw_year or ():
        in_zone = [site for site in spec.sites if spec.sites[site].zone == name]
        if name in spec.sites and in_zone not in ([], [name]):
            raise document.fault((*key, "charge_per_mw_year", name), "names both a zone and a site. Rename one.")


def _check_support(document: Document, key: Key, spec: Spec, regime: str = "") -> None:
    support = spec.support
    for scheme, fields in _KEYS_OF.items():
        for field in fields:
            if getattr(support, field) is not None and support.scheme is not scheme:
                message = f"goes only with `scheme: {scheme}`, and the scheme is {support.scheme}. Change one."
                raise document.fault((*key, field), message)
    if support.scheme is Scheme.CFD and support.strike_per_mwh is None:
        raise document.fault((*key, "strike_per_mwh"), "is missing. A cfd needs a strike.")
    if support.scheme in _KEYS_OF and support.strike_per_mwh is not None:
        why = "An auction finds its own; for a ceiling, use max_strike_per_mwh"
        why = why if support.scheme is Scheme.AUCTION else "Under per_mw, projects sell at the market price"
        raise document.fault((*key, "strike_per_mwh"), f"contradicts the scheme. {why}. Remove it.")
    if support.scheme is Scheme.PER_MW and support.payment_per_mw_year is None:
        raise document.fault((*key, "payment_per_mw_year"), "is missing. The per_mw scheme needs it.")
    if support.scheme is Scheme.AUCTION:
        _check_auction(document, key, spec, f" under {regime}" * bool(regime))


def _check_auction(document: Document, key: Key, spec: Spec, under: str) -> None:
    support, developers = spec.support, spec.developers
    if support.target_mw is None and support.target_twh is None:
        raise document.fault(key, "is an auction with no target. Add target_mw or target_twh.")
    rounds = support.rounds or 1
    if rounds > spec.years:
        message = f"is {rounds}, but there is one round a year and years is {spec.years}. Change one."
        raise document.fault((*key, "rounds"), message)
    if support.target_mw is None:
        return
    place, target = (*key, "target_mw"), f"is {support.target_mw:,g}"
    if (room_mw := sum(_room_by_zone_mw(spec).values())) < support.target_mw:
        message = f"{target}, but max_mw and cap_mw leave room for {room_mw:,g} MW{under}. Lower it, or raise those."
        raise document.fault(place, message)
    most_mw = rounds * developers.mw_per_year
    # What is built before a reform, on other support, counts towards the target too.
    after_other_entry = spec.reform is not None and any(own.support for own in spec.regimes.values())
    if most_mw < support.target_mw * (1 - 1e-9) and not after_other_entry:
        needed = math.ceil(developers.projects_per_year * support.target_mw / most_mw - 1e-9)
        mend = (
            "the groups' projects_per_year"
            if developers.groups
            else f"developers.projects_per_year to {needed} or more"
        )
        in_rounds = f"{rounds} round{'s' * (rounds > 1)}"
        raise document.fault(
            place, f"{target}, but developers can sign {most_mw:,g} MW in {in_rounds}. Raise {mend}, or add rounds."
        )


def _room_by_zone_mw(spec: Spec) -> dict[str, float]:
    """The most new capacity that site limits and caps allow."""
    room_mw = dict.fromkeys(spec.zones, 0.0)
    for site in spec.sites.values():
        room_mw[site.zone] += math.inf if site.max_mw is None else site.max_mw
    return {zone: min(mw, spec.access.cap_mw.get(zone, math.inf)) for zone, mw in room_mw.items()}
