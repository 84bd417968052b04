"""What the benchmarks leave out of a scenario, where a feature has no static meaning."""

from collections.abc import Iterator

from abm.scenario.paths import has_paths
from experiments.comparison.view import View
from experiments.output.wording import listed


def of(view: View) -> Iterator[str]:
    spec = view.scenario.spec
    under = [view.scenario.under(regime).spec for regime in view.regimes]
    dynamic = {
        "how inputs changed on the way": has_paths(spec),
        "the costs that projects keep from the year in which they signed": spec.paths.site_cost,
        "the reform, and what was built before it": spec.reform,
        "the wait for a link, except in what the last MW expects": view.has_waits,
        "the lead times of links": any(link.lead_years and link.expansion for link in spec.links.values()),
        "the split of the auction into rounds": any((one.support.rounds or 1) > 1 for one in under),
    }
    if left_out := [name for name, is_on in dynamic.items() if is_on]:
        yield (
            f"The benchmarks describe year {spec.years} as if all were built then. "
            f"They leave out {'; '.join(left_out)}."
        )
    if any(one.access.charge_per_mw_year or one.access.cap_mw for one in under):
        yield "Access charges and caps are in the free-entry benchmarks. The planners leave them out."
    if view.scenario.has_auction:
        yield "The planners meet the target at least cost, and build beyond it where that lowers cost."
    elif view.auctioned:
        yield f"The planners leave out the auction target of {listed(view.auctioned)}."
    if other := [
        name
        for name, one in zip(view.regimes, under, strict=True)
        if (one.market, one.support) != (spec.market, spec.support)
    ]:
        yield (
            f"The gains under {listed(other)} are over no entry with the scenario's pricing and support, so they "
            "include the effect of changing those on existing plant."
        )
    if without := [regime for regime in view.regimes if regime not in view.benchmark_of]:
        yield (
            f"There is no benchmark or corrective charge for {listed(without)}, whose terms differ from one project "
            "to the next."
        )
    if view.stores:
        yield "Storage runs with perfect foresight, for the least system cost. Real operators will do less well."
