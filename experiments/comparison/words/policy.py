"""What the report says of reforms, paths and corrective charges, and which features it lists as on."""

from collections.abc import Iterator

from abm.scenario.keys.policy import Scheme, Support
from abm.scenario.paths import has_paths
from experiments.comparison.view import View
from experiments.comparison.words.auctions import target
from experiments.output.wording import listed


def describe_support(view: View, support: Support) -> str:
    match support.scheme:
        case Scheme.CFD:
            return f"a CfD at {view.price(support.strike_per_mwh or 0)}"
        case Scheme.AUCTION:
            rounds = support.rounds or 1
            return f"{'an auction' if rounds == 1 else f'{rounds} auction rounds'} for {target(support)}"
        case Scheme.PER_MW:
            return f"{view.per_mw(support.payment_per_mw_year or 0)} for new projects"
        case Scheme.MERCHANT:
            return "no support"


def settings(view: View) -> Iterator[str]:
    """For the report's heading: each feature that is on."""
    spec = view.scenario.spec
    if spec.support.scheme is not Scheme.MERCHANT:
        yield describe_support(view, spec.support)
    if reform := spec.reform:
        rights = "keep" if reform.keep_rights else "lose"
        yield f"each regime replaces {reform.before} in year {reform.year}, and incumbents {rights} their rights"
    if power_mw := sum(store.power_mw for store in spec.storage.values()):
        yield f"{view.mw(power_mw)} MW of grid storage in every case"
    features = {
        "access charges": spec.access.charge_per_mw_year,
        "caps": spec.access.cap_mw,
        "reduced compensation": spec.access.firm_share < 1 or spec.access.compensated_causes,
        f"up to {spec.access.non_firm_years} non-firm years": spec.access.non_firm_years,
        "storage behind connections": any(site.storage for site in spec.sites.values()),
        "adaptive plants": spec.adaptive_plants,
        "a carbon price": spec.market.carbon_price_per_t,
        "inputs that change by year": has_paths(spec),
    }
    yield from (name for name, is_on in features.items() if is_on)
    for regime in view.regimes:
        if own := spec.regimes.get(regime):
            differs = [f"{own.pricing} pricing"] * bool(own.pricing)
            if differs := differs + ([describe_support(view, own.support)] if own.support else []):
                yield f"{regime} has {listed(differs)}"


def reform(view: View) -> Iterator[str]:
    reform = view.scenario.spec.reform
    if reform and (regimes := [regime for regime in view.regimes if regime != reform.before]):
        gain = view.column("incumbent_gain")
        changes = listed(f"{view.gain(gain[regime])} under {regime}" for regime in regimes)
        yield (
            f"Against keeping {reform.before}, the reform changes the profit of wind and solar from before year "
            f"{reform.year} by {changes}, in {view.money_unit[1]}."
        )


def corrective_charge(view: View) -> Iterator[str]:
    """For the first regime that loses much by having none."""
    gain = view.column("welfare_gain")
    for regime, rows in view.corrective_charges.groupby("case", sort=False):
        if gain["planner"] - gain[str(regime)] > 0.05 * abs(gain["planner"]) and not (
            view.changes_over_time or view.scenario.spec.developers.behaviours
        ):
            used = view.new_mw[[str(regime), "planner"]].max(axis=1) > 0
            if not used.any():
                continue
            charges = sorted(zip(rows["charge_per_mw_year"], rows["site"], strict=True))
            low, *others = [f"{view.per_mw(charge)} at {site}" for charge, site in charges if used[site]]
            span = f"among the sites that are built, from {low} to {others[-1]}" if others else low
            yield (
                f"In theory, entry charges would bring {regime} to the planner's capacity: {span}. "
                "See corrective_charges.csv."
            )
            return
