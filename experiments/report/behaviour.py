"""What the report says of how developers behaved, and of how far chance could have changed the ranking."""

import math
from collections.abc import Callable, Iterator

from experiments.report.view import View, is_random, listed, number


def settings(view: View) -> Iterator[str]:
    """For the report's heading."""
    developers = view.scenario.spec.developers
    groups = developers.by_group.values()
    yield f"{' and '.join(view.mw(mw) for mw in sorted({group.project_mw for group in groups}))} MW projects"
    if names := developers.behaviours:
        kinds = listed(dict.fromkeys(group.expectations for group in groups))
        yield f"developers with {listed(f'{kinds} expectations' if name == 'expectations' else name for name in names)}"
    if any(site.life_years for site in view.scenario.sites):
        yield f"capital valued at a social rate of {100 * view.scenario.spec.discount_rate:g}%"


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
            yield f"For {best}, {view.replications} replications cannot tell {first} from {listed(close)}.{rest}"
            continue
        second = _best_first(view, figure)[1]
        lead = " to ".join(map(shown, sorted(map(abs, _interval(view, figure, first, second)))))
        yield f"{first} gives {best}: better than {second} by {lead} {its_unit} (paired 95% interval)."


def returns(view: View) -> Iterator[str]:
    if not view.scenario.spec.developers.behaviours:
        return
    stranded, new_mw, last = view.column("stranded_mw"), view.column("new_mw"), view.scenario.spec.years
    if losing := [regime for regime in view.regimes if stranded[regime] > 0.01 * new_mw[regime]]:
        amounts = listed(f"{view.mw(stranded[one])} of {view.mw(new_mw[one])} MW under {one}" for one in losing)
        yield f"In year {last}, some new capacity does not cover its cost: {amounts}. See vintages.csv."
    pipeline = view.column("pipeline_mw")
    if waiting := [regime for regime in view.regimes if pipeline[regime] > 0]:
        amounts = listed(f"{view.mw(pipeline[regime])} MW under {regime}" for regime in waiting)
        yield f"Projects that are signed but not yet operating in year {last} are in no other figure: {amounts}."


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
