"""The figures' titles, each of which states what its figure finds."""

from abm.developers.stopping import StoppedBy
from experiments.report import auctions, behaviour
from experiments.report.findings import best_for_welfare, gives
from experiments.report.view import View, leaders, listed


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
    low, high = min(met, key=strike.__getitem__), max(met, key=strike.__getitem__)
    targets = {auctions.target(view.support(regime)) for regime in met}
    start = f"For {targets.pop() if len(targets) == 1 else 'different targets'}, the {auctions.strike_name(view, met)}"
    if view.price(strike[low]) == view.price(strike[high]):
        return f"{start} is {view.price(strike[low])} under {listed(met)}"
    return f"{start} runs from {view.price(strike[low])} under {low} to {view.price(strike[high])} under {high}"


def returns_by_vintage(view: View) -> str:
    stranded = view.column("stranded_mw")
    worst = max(view.regimes, key=stranded.__getitem__)
    if not stranded[worst]:
        return f"All new capacity covers its cost in year {view.scenario.spec.years}"
    return f"In year {view.scenario.spec.years}, {view.mw(stranded[worst])} MW does not cover its cost under {worst}"


def who_gains(view: View) -> str:
    if not view.ranked:
        return "No regime meets its target, so the gains do not compare"
    if view.is_uncertain:
        first, *close = behaviour.contenders(view, "welfare_gain")
        if view.replications == 1 or len(view.ranked) == 1:
            return f"Who gains under {listed(view.ranked)}" + ", in one replication" * (view.replications == 1)
        return (
            f"{listed([first, *close])} cannot be told apart on welfare" if close else f"{first} gives the most welfare"
        )
    welfare, consumers = view.column("welfare_gain"), view.column("consumer_gain")
    best, for_consumers = best_for_welfare(view, view.ranked), leaders(view.ranked, consumers, max, view.gain)
    most = welfare[best[0]]
    if best == view.ranked:
        change = f"{'falls' if most < 0 else 'rises'} by {view.money(abs(most))}"
        first = f"Welfare {change if view.sign(most) else 'does not change'} under {listed(best)}"
    else:
        first = (
            f"Welfare falls least under {listed(best)}" if view.sign(most) < 0 else f"{gives(best)} the most welfare"
        )
    sign = view.sign(consumers[for_consumers[0]])
    if for_consumers == view.ranked:
        return f"{first}; consumers {('lose', 'neither gain nor lose', 'gain')[sign + 1]}"
    verb = ("lose least", "avoid a loss", "gain most")[sign + 1]
    return f"{first}; consumers {verb} {'there too' if for_consumers == best else f'under {listed(for_consumers)}'}"
