"""What the report says of how developers behaved, and of how far chance could have changed the ranking."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from abm.scenario.developers import BEHAVIOURS
from experiments.report.view import View, is_random, listed, number


def settings(view: View) -> Iterator[str]:
    """For the report's heading."""
    developers = view.scenario.spec.developers
    groups = developers.by_group.values()
    yield f"{' and '.join(view.mw(mw) for mw in sorted({group.project_mw for group in groups}))} MW projects"
    if any(site.project_finance for site in view.scenario.spec.sites.values()):
        yield "project finance, with its tax and return on equity counted as costs"
    if any(site.capital_cost_per_mw for site in view.scenario.sites):
        yield f"capital valued at a social rate of {100 * view.scenario.spec.discount_rate:g}%"


def groups(view: View) -> Iterator[str]:
    """For the report's heading: a line for each group that is not plain."""
    developers = view.scenario.spec.developers
    for name, group in developers.by_group.items():
        keys = [
            key
            for behaviour in group.behaviours
            for key in BEHAVIOURS[behaviour]
            if getattr(group, key) not in (None, 0)
        ]
        described = ", ".join(key if getattr(group, key) is True else f"{key} {getattr(group, key)}" for key in keys)
        if keys or developers.groups:
            yield f"{group.count} developers{f' ({name})' * bool(developers.groups)}: {described or 'plain'}"


def contenders(view: View, figure: str) -> list[str]:
    """The regime with the best mean, and then each whose paired difference from it might be zero."""
    order = _best_first(view, figure)
    return [order[0], *(other for other in order[1:] if not _is_clear(*_interval(view, figure, order[0], other)))]


def _best_first(view: View, figure: str) -> list[str]:
    return sorted(view.ranked, key=view.column(figure).__getitem__, reverse=figure != "consumer_price")


def _interval(view: View, figure: str, case: str, other: str) -> tuple[float, float]:
    row = view.differences.set_index(["case", "other", "figure"]).loc[[(case, other, figure)]]
    return row["low"].item(), row["high"].item()


def _is_clear(low: float, high: float) -> bool:
    return low > 0 or high < 0


def ranking(view: View) -> Iterator[str]:
    """Where chance matters, a regime is called better only if the paired interval excludes zero."""
    if not view.ranked:
        return
    when, unit = f"in year {view.scenario.spec.years}", view.money_unit[1]
    if view.replications == 1 or len(view.ranked) == 1:
        gains = listed(f"{view.gain(view.column('welfare_gain')[regime])} under {regime}" for regime in view.ranked)
        yield f"The welfare gain {when}, in {unit}, is {gains}."
        if view.replications == 1:
            yield "Chance moves these figures, so one replication ranks nothing. Run with --replications 10."
        return
    measures: dict[str, tuple[str, Callable[[float], str], str]] = {
        "welfare_gain": (f"the most welfare {when}", view.gain, unit),
        "consumer_price": (
            "the lowest consumer price",
            lambda price: number(price, 2),
            f"{view.scenario.currency}/MWh",
        ),
    }
    if view.changes_over_time:
        measures["discounted_welfare_gain"] = "the most discounted welfare", view.gain, unit.removesuffix(" a year")
    for figure, (best, shown, its_unit) in measures.items():
        if math.isnan(view.column(figure)[view.ranked[0]]):
            continue
        first, *close = contenders(view, figure)
        if close:
            beaten = [regime for regime in view.ranked if regime not in (first, *close)]
            rest = f" {first} is clearly ahead of {listed(beaten)}." if beaten else ""
            is_tie = all(_interval(view, figure, first, other) == (0, 0) for other in close)
            verdict = f"{view.replications} replications cannot tell {first} from {listed(close)}"
            yield f"For {best}, {f'{listed([first, *close])} are level' if is_tie else verdict}.{rest}"
            continue
        second = _best_first(view, figure)[1]
        lead = " to ".join(map(shown, sorted(map(abs, _interval(view, figure, first, second)))))
        yield f"{first} gives {best}: better than {second} by {lead} {its_unit} (paired 95% interval)."
    gain, half = view.column("welfare_gain"), view.column("welfare_gain_ci95")
    if worse := [regime for regime in view.ranked if view.sign(gain[regime] + half[regime]) < 0]:
        yield f"Under {listed(worse)}, welfare {when} is clearly lower than with no entry at all."


def returns(view: View) -> Iterator[str]:
    if not view.scenario.spec.developers.behaviours:
        return
    stranded, new_mw, last = view.column("stranded_mw"), view.column("new_mw"), view.scenario.spec.years
    if losing := [regime for regime in view.regimes if stranded[regime] > 0.01 * new_mw[regime]]:
        amounts = listed(f"{view.mw(stranded[one])} of {view.mw(new_mw[one])} MW under {one}" for one in losing)
        yield f"In year {last}, some new capacity does not cover its cost: {amounts}. vintages.csv has mean returns."
    abandoned = view.column("abandoned_mw")
    if some := [regime for regime in view.regimes if abandoned[regime] > 0]:
        yield f"Developers abandon {listed(f'{view.mw(abandoned[regime])} MW under {regime}' for regime in some)}."


def unsettled(view: View) -> Iterator[str]:
    """Where the last year is not a settled outcome."""
    last, pipeline = view.scenario.spec.years, view.column("pipeline_mw")
    if waiting := [regime for regime in view.regimes if pipeline[regime] > 0]:
        amounts = listed(f"{view.mw(pipeline[regime])} MW under {regime}" for regime in waiting)
        yield f"The horizon shapes the result: in year {last}, still being built are {amounts}."
    swings = []
    for regime in view.regimes:
        mw = view.years[view.years["case"] == regime]["new_mw"].to_numpy()
        peak_mw = np.maximum.accumulate(mw)
        worst = int(np.argmax(peak_mw - mw))
        if peak_mw[worst] - mw[worst] > 0.1 * mw.max():
            swings.append(f"from {view.mw(peak_mw[worst])} to {view.mw(mw[worst])} MW under {regime}")
    if swings:
        yield (
            f"As projects retire, capacity at times falls: {listed(swings)}. "
            "The last year may be one point of a cycle, so go by the discounted totals and years.csv."
        )


def warnings(view: View) -> Iterator[str]:
    developers = view.scenario.spec.developers
    if view.replications > 1:
        what = "developers' random draws and" if is_random(view.scenario) else "nothing but"
        yield (
            f"Replications differ in {what} the order in which developers act and break ties. "
            "Their intervals say nothing of the uncertainty in weather or costs."
        )
    if developers.behaviours:
        yield "The benchmarks leave out every developer behaviour, and value capital at the social rate."
    if view.auctioned and "expectations" in developers.behaviours:
        yield "In an auction, developers.expectations has no effect: every bidder counts all that is signed."
