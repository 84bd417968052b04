"""What the report says of how developers behaved, and of how far chance could have changed the ranking."""

from collections.abc import Iterator

import numpy as np

from abm.scenario.keys.developers import BEHAVIOURS
from experiments.common.replications import is_random
from experiments.comparison.view import View
from experiments.output.wording import listed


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
