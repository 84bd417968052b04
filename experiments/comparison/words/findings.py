"""Plain sentences, computed from the results."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from abm.common.outcomes import StoppedBy
from abm.grid.expansion.routes import Expansion
from experiments.comparison.view import View
from experiments.comparison.words import auctions, behaviour, verdicts
from experiments.comparison.words import policy as levers
from experiments.output.wording import listed

SPARE_ROOM = "Under tnuos, the spare room"
"""The start of the one finding that needs the hourly data, and so cannot be rebuilt from the tables."""

_MOST_NAMES = 6
"""More sites than this are counted, and not named."""


def of(view: View) -> tuple[str, ...]:
    parts = (
        *(auctions.findings, verdicts.of, auctions.planners, behaviour.returns, levers.reform),
        *(_distance_from_theory, _stops, _system_curtailment, _spare_room, levers.corrective_charge),
    )
    return tuple(sentence for part in parts for sentence in part(view))


def _distance_from_theory(view: View) -> Iterator[str]:
    project_mw = view.project_mw
    close, apart = [], []
    for regime, benchmark in view.benchmark_of.items():
        if (
            not view.is_solved(benchmark)
            or view.summary.loc[regime, "stopped_by"] == StoppedBy.YEARS
            or regime in view.short_of_target
            or (benchmark == "planner_expanded" and not auctions.has_same_task(view, regime, benchmark))
        ):
            continue
        built, theory = view.new_mw[regime], view.new_mw[benchmark]
        gap = (built - theory).abs()
        if gap.max() <= project_mw:
            close.append(regime)
            continue
        site = str(gap.idxmax())
        widest = f"{site}: {view.mw(built[site])} MW against {view.mw(theory[site])}"
        if benchmark == "planner_expanded":
            yield f"{regime} ends away from {benchmark}, the least-cost outcome ({widest})."
        else:
            apart.append(f"{regime} ({widest})")
    if close:
        yield f"Under {listed(close)}, developers end within one project of the benchmark at every site."
    if apart:
        why = "Entry comes in lumps and cannot be undone, so its order matters."
        if view.scenario.spec.developers.behaviours:
            why = "`gridentry explain` splits the gap into its causes."
        elif view.changes_over_time:
            why = "Entry cannot be undone, and the benchmarks leave out the years before the last."
        elif view.stores:
            why += " With storage, a newcomer can also cost earlier projects output, whatever its rank."
        yield f"Developers end more than one project from the benchmark under {listed(apart)}. {why}"


def _stops(view: View) -> Iterator[str]:
    def cases(reason: StoppedBy) -> list[str]:
        """An auction that misses its target has a warning of its own."""
        return [case for case in view.cases_stopped_by(reason) if case not in view.auctioned]

    still_building, developers = cases(StoppedBy.YEARS), view.scenario.spec.developers
    if still_building and {"life_years", "abandon_share"} & set(developers.behaviours):
        yield f"Entry still paid under {listed(still_building)} when the run ended, so the last year is a snapshot."
    elif still_building:
        yield (
            f"The horizon decided the result under {listed(still_building)}: entry still paid when the run ended, "
            f"in year {view.scenario.spec.years}. Raise years or developers.projects_per_year to see where it stops."
        )
    if limited := cases(StoppedBy.SITE_LIMIT):
        most_mw = view.new_mw[limited].max(axis=1)
        full = [site.name for site in view.scenario.sites if most_mw[site.name] >= site.max_mw - 1e-6]
        sites = listed(full) if len(full) <= _MOST_NAMES else f"{len(full)} sites"
        where = f" (reached at {sites})" if full else ""
        yield f"A site limit decided the result under {listed(limited)}: more would be built but for max_mw{where}."
    capped = cases(StoppedBy.CAP)
    at_cap = {case: zones for case in capped if (zones := _zones_at_cap(view, case))}
    if at_cap:
        zones = list(dict.fromkeys(zone for zones in at_cap.values() for zone in zones))
        yield f"A cap decided the result under {listed(at_cap)}: more would be built in {listed(zones)} but for cap_mw."
    if no_room := [case for case in capped if case not in at_cap]:
        yield f"The grid decided the result under {listed(no_room)}: more would pay, but no link can grow to carry it."
    unfinished = [*behaviour.unsettled(view), *_unfinished(view)]
    yield from unfinished
    if not (still_building or limited or capped or unfinished or view.auctioned):
        if len(view.projects):
            hurdles = {"weather_quantile": "risk", "entry_risk": "risk", "portfolio": "the harm to its owner's others"}
            after = list(dict.fromkeys(hurdles[name] for name in developers.behaviours if name in hurdles))
            ending = f"not have covered its costs, counting {listed(after)}" if after else "have lost money"
            yield f"No limit or horizon decided a result: entry stopped when the next project would {ending}."
        else:
            size = view.mw(view.project_mw)
            yield f"Developers build nothing: a first project of {size} MW would lose money wherever one is allowed."


def _unfinished(view: View) -> Iterator[str]:
    last = view.scenario.spec.years
    for regime in view.regimes:
        pending_mw = view.links[view.links["case"] == regime]["pending_mw"].sum()
        waiting = view.projects[(view.projects["case"] == regime) & (view.projects["firm_from_year"] > last)]
        waiting = waiting[waiting["status"] == "operating"]
        parts = {
            "of links is still being built, and brings no benefit or cost yet": pending_mw,
            "of projects is still non-firm": waiting["capacity_mw"].sum() / view.replications,
        }
        if left := [f"{view.mw(mw)} MW {state}" for state, mw in parts.items() if mw > 0.5]:
            yield f"The horizon shapes the result under {regime}: in year {last}, {'; '.join(left)}."


def _zones_at_cap(view: View, case: str) -> list[str]:
    regime = next((regime for regime, benchmark in view.benchmark_of.items() if benchmark == case), case)
    spec = view.scenario.spec.under(regime)
    in_zone_mw = view.new_mw[case].groupby([site.zone for site in spec.sites.values()]).sum()
    return [zone for zone, cap_mw in spec.access.cap_mw.items() if in_zone_mw[zone] >= cap_mw - 0.5]


def _system_curtailment(view: View) -> Iterator[str]:
    if "tnuos" not in view.regimes:
        return
    if all(site.zone == view.scenario.hub for site in view.scenario.sites):
        yield "With every site at the hub, tnuos equals firm: its charge does not price system-wide curtailment."
    elif (share := view.column("curtailed_system_share")["tnuos"]) < 0.005:
        return
    elif view.scenario.price_area_of.any():
        yield (
            f"Under tnuos, {share:.1%} of potential output would be lost even with unlimited links within each price "
            "area. That includes what the links between areas cannot carry."
        )
    else:
        yield (
            f"Under tnuos, {share:.1%} of potential output would be lost even with unlimited links. "
            "The charge does not price this system-wide curtailment."
        )


def _spare_room(view: View) -> Iterator[str]:
    """Where entrants are charged for expansion that is not needed."""
    if "tnuos" not in view.regimes or "tnuos" in view.auctioned or not view.scenario.hourly:
        return
    scenario, expansion = view.scenario, Expansion.in_year(view.scenario, view.scenario.spec.years)
    if (
        scenario.spec.developers.behaviours
        or scenario.spec.reform
        or scenario.spec.access.charge_per_mw_year
        or scenario.spec.access.cap_mw
    ):
        return  # Then the room may be taken, or something else may be what deters entry.
    project_mw, links = view.project_mw, scenario.spec.links
    grew = view.links[view.links["case"] == "tnuos"][["added_mw", "pending_mw"]].sum(axis=1).to_numpy() > 0
    priced = np.array(
        [bool(link.expansion and link.expansion[0].cost_per_mw_year) for link in links.values()], dtype=bool
    )
    behind, idle = [], np.zeros(len(links), dtype=bool)
    for site in scenario.sites:
        charged = (expansion.route(site.zone, project_mw).link_share > 0) & priced
        unused = charged & ~grew & (expansion.spare_mw > 0)
        # The room may also be on a fixed link beside the path that is charged for.
        fits_today = view.new_mw["planner"][site.name] > view.new_mw["tnuos"][site.name] + project_mw
        fits_today &= bool(expansion.spare_mw.any())
        wanted = view.new_mw["tnuos"][site.name] > 0 or view.new_mw["planner_expanded"][site.name] > 0
        if (unused.any() and wanted) or (charged.any() and not (charged & grew).any() and fits_today):
            behind.append(site.name)
            idle |= unused
    if not behind:
        return
    built, planned = (view.new_mw[case][behind].sum() for case in ("tnuos", "planner_expanded"))
    effect = "That can deter entry that the planner would allow."
    if planned > built + project_mw and view.summary.loc["tnuos", "stopped_by"] == StoppedBy.PROFIT:
        effect = f"That deters entry that the planner would allow: {view.mw(built)} MW against {view.mw(planned)}."
    sites = listed(behind) if len(behind) <= 3 else f"{len(behind)} sites"
    where = listed(compress(links, idle)) if idle.any() else "today's links"
    yield (f"{SPARE_ROOM} on {where} is never used up, yet entry at {sites} is charged for expansion. " + effect)
