"""The figures' titles, each of which states what its figure finds."""

import math

from abm.common.outcomes import StoppedBy
from experiments.comparison.view import View
from experiments.comparison.words import auctions
from experiments.comparison.words.ranking import Tie, can_rank, rank
from experiments.comparison.words.verdicts import gives, in_class
from experiments.output.wording import listed, number


def capacity_by_site(view: View) -> str:
    built = view.new_mw[view.regimes]
    site = str((built.max(axis=1) - built.min(axis=1)).idxmax())
    at_site = {regime: float(built[regime][site]) for regime in view.regimes}
    low, high = min(at_site, key=at_site.__getitem__), max(at_site, key=at_site.__getitem__)
    if low == high:
        total = built[low].sum()
        return f"{f'{view.mw(total)} MW' if total else 'Nothing'} is built under {listed(view.regimes)}"
    where = "differs most" if len(built) > 1 else "differs"
    return f"Entry {where} at {site}: {view.mw(at_site[low])} MW under {low}, {view.mw(at_site[high])} MW under {high}"


def entry_over_time(view: View, last_entry_year: int) -> str:
    totals = view.summary.loc[view.regimes, "new_mw"]
    size = " to ".join(dict.fromkeys([view.mw(totals.min()), view.mw(totals.max())]))
    if view.summary["retired_mw"].max() > 0:
        return f"Projects retire as the years pass, and {size} MW is operating in year {view.scenario.spec.years}"
    if set(view.cases_stopped_by(StoppedBy.YEARS)) - set(view.auctioned):
        return f"Entry has not ended by year {view.scenario.spec.years}, when {size} MW is built"
    if view.summary["pipeline_mw"].max() > 0:
        return f"Projects are still being built in year {view.scenario.spec.years}, when {size} MW is operating"
    return f"Entry ends by year {last_entry_year}, with {size} MW built" if totals.any() else "Nothing is built"


def strike_price(view: View) -> str:
    strike = view.column("strike_price")
    met = auctions.priced(view)
    if not met:
        return "No regime meets its target" if view.short_of_target == view.auctioned else "No auction sets a strike"
    targets = {auctions.target(view.support(regime)) for regime in met}
    start = f"For {targets.pop() if len(targets) == 1 else 'different targets'}, the {auctions.strike_name(view, met)}"
    return f"{start} is {_prices(view, strike, met)}"


def consumer_bill(view: View) -> str:
    price = view.column("consumer_price")
    if math.isnan(price["no_entry"]):
        return "There is no demand, so there is no bill"
    return f"Consumers pay {_prices(view, price, view.regimes)}, against {number(price['no_entry'], 2)} with no entry"


def _prices(view: View, price: dict[str, float], regimes: list[str]) -> str:
    """The range within each class. It names no regime as the lowest or the highest, as neighbours may tie."""
    spans = []
    for some in view.by_option(regimes).values():
        low, high = (pick(price[regime] for regime in some) for pick in (min, max))
        span = f"{number(low, 2)} to {view.price(high)}" if view.price(low) != view.price(high) else view.price(low)
        option = view.option_of(some) if len(some) > 1 else ""
        spans.append(f"{span} {option or f'under {listed(some)}'}")
    return " and ".join(spans)


def returns_by_vintage(view: View) -> str:
    stranded = view.column("stranded_mw")
    worst = max(view.regimes, key=stranded.__getitem__)
    if not stranded[worst]:
        return f"All new capacity covers its cost in year {view.scenario.spec.years}"
    return f"In year {view.scenario.spec.years}, {view.mw(stranded[worst])} MW does not cover its cost under {worst}"


def who_gains(view: View) -> str:
    if not view.ranked:
        return "No regime meets its target, so the gains do not compare"
    regimes = max(view.classes.values(), key=len)
    if not can_rank(view) or (len(regimes) == 1 and (view.is_uncertain or len(view.ranked) > 1)):
        is_one_draw = view.is_uncertain and view.replications == 1
        return f"Who gains under {listed(view.ranked)}" + ", in one replication" * is_one_draw
    consumers = "" if view.is_uncertain else f"; consumers {_consumers(view, regimes)}"
    return in_class(view, regimes, _welfare(view, regimes) + consumers)


def _welfare(view: View, regimes: list[str]) -> str:
    ranking = rank(view, "welfare_gain", regimes)
    most, best = view.column("welfare_gain")[ranking.first], listed(ranking.best)
    if ranking.tied_by(Tie.CHANCE):
        return f"{best} cannot be told apart on welfare"
    if ranking.tied_by(Tie.LUMP):
        return f"{best} tie on welfare"
    if not ranking.beaten:
        change = f"{'falls' if most < 0 else 'rises'} by {view.money(abs(most))}"
        return f"welfare {change if view.sign(most) else 'does not change'} under {best}"
    return f"welfare falls least under {best}" if view.sign(most) < 0 else f"{gives(ranking.best)} the most welfare"


def _consumers(view: View, regimes: list[str]) -> str:
    ranking, gain = rank(view, "consumer_gain", regimes), view.column("consumer_gain")
    if ranking.tied_by(Tie.LUMP):
        return f"do about equally well under {listed(ranking.best)}"
    sign = view.sign(gain[ranking.first])
    if not ranking.beaten:
        return ("lose", "neither gain nor lose", "gain")[sign + 1]
    verb = ("lose least", "avoid a loss", "gain most")[sign + 1]
    is_there_too = ranking.best == rank(view, "welfare_gain", regimes).best
    return f"{verb} {'there too' if is_there_too else f'under {listed(ranking.best)}'}"
