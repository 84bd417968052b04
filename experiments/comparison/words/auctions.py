"""What the report says of auctions."""

import math
from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from abm.common.outcomes import StoppedBy
from abm.scenario.keys.policy import Support
from experiments.comparison.view import View
from experiments.equilibria.benchmark import Status
from experiments.output.wording import listed, number

_PAST_TARGET = 1.001
"""A planner is solved only so closely, so it has passed a target once it has this multiple of it."""


def target(support: Support) -> str:
    if support.target_mw:
        return f"{support.target_mw:,g} MW of new capacity"
    return f"{support.target_twh:,g} TWh a year more wind and solar delivered"


def priced(view: View) -> list[str]:
    """The regimes that met their target by awarding something."""
    return [regime for regime in view.auctioned if regime in view.ranked and len(_winners(view, regime))]


def strike_name(view: View, regimes: list[str]) -> str:
    return "mean strike" if any(_winners(view, regime)["year"].nunique() > 1 for regime in regimes) else "strike"


def _winners(view: View, regime: str) -> pd.DataFrame:
    return view.projects[(view.projects["case"] == regime) & view.projects["bid_per_mwh"].notna()]


def _added_twh(view: View, regime: str) -> float:
    return view.column("delivered_twh")[regime] - view.column("delivered_twh")["no_entry"]


def _passes_target(view: View, planner: str) -> bool:
    support = view.scenario.spec.support
    if not (view.scenario.has_auction and view.is_solved(planner)):
        return False
    reached = view.column("new_mw")[planner] if support.target_mw else _added_twh(view, planner)
    return reached > _PAST_TARGET * (support.target_mw or support.target_twh or 0)


def has_same_task(view: View, regime: str, planner: str) -> bool:
    """Whether a planner is a fair yardstick for a regime: both have no target, or both stop at the same one."""
    own, planned = ((one.target_mw, one.target_twh) for one in (view.support(regime), view.scenario.spec.support))
    return own == planned and not _passes_target(view, planner)


def planners(view: View) -> Iterator[str]:
    def reach(planner: str) -> str:
        mw = f"{view.mw(view.column('new_mw')[planner])} MW"
        if view.scenario.spec.support.target_mw:
            return f"{planner} builds {mw}"
        return f"{planner} adds {number(_added_twh(view, planner), 2)} TWh from {mw}"

    if past := [planner for planner in ("planner", "planner_expanded") if _passes_target(view, planner)]:
        yield (
            f"The planner was free to pass the target, and did: {listed(map(reach, past))}. An auction stops at the "
            "target, so its gap to such a planner is not the cost of the access rule alone."
        )


def findings(view: View) -> Iterator[str]:
    yield from _missed(view)
    yield from _not_operating(view)
    met, strike, unit = priced(view), view.column("strike_price"), f"{view.scenario.currency}/MWh"
    alike: dict[tuple[str, str], list[str]] = {}
    for regimes in view.by_option(met).values():
        for regime in sorted(regimes, key=strike.__getitem__):
            alike.setdefault((target(view.support(regime)), view.option_of(regimes)), []).append(regime)
    for (wanted, option), regimes in alike.items():
        prices = listed(f"{number(strike[regime], 2)} under {regime}" for regime in regimes)
        sentence = f"For {wanted}, the {strike_name(view, regimes)} in {unit} is {prices}"
        sentence += f", {option}." if option else "."
        if strike_name(view, regimes) != "strike":
            last = [_winners(view, regime).groupby("year")["strike_per_mwh"].mean().iloc[-1] for regime in regimes]
            sentence += f" The last round clears at {listed(number(price, 2) for price in last)}."
        yield sentence
    if len(met) > 1:
        yield "A strike is not the whole bill: the consumer price also counts compensation, links and charges."
    for regime in view.auctioned:
        built_mw, bought_mw = (
            view.column("new_mw")[regime],
            _winners(view, regime)["capacity_mw"].sum() / view.replications,
        )
        if view.scenario.spec.reform and built_mw > bought_mw + 0.01:
            yield (
                f"Under {regime}, {view.mw(built_mw - bought_mw)} MW from before the reform counts towards the target, "
                f"and the auction buys {f'{view.mw(bought_mw)} MW' if bought_mw else 'nothing'}."
            )


def _not_operating(view: View) -> Iterator[str]:
    states = {"pipeline_mw": "is still being built", "abandoned_mw": "was abandoned", "retired_mw": "has retired"}
    new_mw, alike = view.column("new_mw"), defaultdict(list)
    for regime in priced(view):
        gone = [f"{view.mw(mw)} MW {state}" for name, state in states.items() if (mw := view.column(name)[regime]) > 0]
        if gone and new_mw[regime] < 0.99 * (view.support(regime).target_mw or math.inf):
            alike[f"{view.mw(new_mw[regime])} MW is operating in the last year: {listed(gone)}"].append(regime)
    for outcome, regimes in alike.items():
        yield f"Under {listed(regimes)}, the target was signed for, but {outcome}. No round replaces it after the last."


def _missed(view: View) -> Iterator[str]:
    alike: dict[tuple[str, str], list[str]] = {}
    for regime in view.short_of_target:
        support, reached = view.support(regime), f"{view.mw(view.column('new_mw')[regime])} MW"
        if support.target_twh:
            reached = f"{number(_added_twh(view, regime), 2)} TWh from {reached}"
        alike.setdefault((target(support), f"{reached}: {_why_missed(view, regime)}"), []).append(regime)
    for (wanted, outcome), regimes in alike.items():
        yield f"The target of {wanted} is NOT MET under {listed(regimes)}. Entry reaches {outcome}."
    if alike and view.ranked:
        yield "Regimes that miss their target are left out of the comparisons that follow."


def _why_missed(view: View, regime: str) -> str:
    benchmark = view.benchmark_of.get(regime)
    match view.summary.loc[regime, "stopped_by"]:
        case StoppedBy.PROFIT:
            return f"more would need a strike above {view.price(view.scenario.under(regime).highest_strike_per_mwh)}"
        case StoppedBy.SITE_LIMIT:
            return "the sites that could bid have reached their max_mw"
        case StoppedBy.CAP:
            return "cap_mw, or links that cannot grow, let no more connect"
    if benchmark and view.summary.loc[benchmark, "status"] == Status.TARGET_UNMET:
        return "the rounds ended, but it would be out of reach at any pace"
    return "developers could sign no more in the rounds held. Raise developers.projects_per_year or rounds"


def warnings(view: View) -> Iterator[str]:
    if not view.auctioned:
        return
    unless = ", unless it has a contract from before the reform" * bool(view.scenario.spec.reform)
    existing = f" Existing plant sells at the market price{unless}." * any(
        one.existing_mw for one in view.scenario.sites
    )
    yield f"Under an auction nothing is built without a contract, and there is no corrective charge.{existing}"
    if unmet := list(view.summary.index[view.summary["status"] == Status.TARGET_UNMET]):
        yield f"The target cannot be met in {listed(unmet)}, so there is no figure to show."
    for regime in priced(view):
        target_twh, added_twh = view.support(regime).target_twh, _added_twh(view, regime)
        if target_twh and abs(added_twh / target_twh - 1) > 0.01:
            yield (
                f"Under {regime}, the auction met its target as things stood at its last round. In the last year "
                f"the new projects add {number(added_twh, 2)} TWh, not {target_twh:,g}."
            )
        winners = _winners(view, regime)
        loss = -winners["realised_profit_per_year"].clip(upper=0).sum()
        if loss > 0.005 * winners["fixed_cost_per_year"].sum():
            yield (
                f"Under {regime}, some winners lose {view.money(loss / view.replications)} in all, as their bids did "
                "not foresee what came later. Bidders who did would ask for more."
            )
