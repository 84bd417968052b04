"""The findings on how far each regime's developers end from its benchmark."""

from collections.abc import Iterator

from abm.common.outcomes import StoppedBy
from abm.scenario.keys.policy import Payer
from experiments.comparison.view import PLANNERS, View
from experiments.output.wording import listed


def findings(view: View) -> Iterator[str]:
    """Says which regimes end within one project of their benchmark at every site, and where the others differ most."""
    close = []
    apart_by_reason: dict[str, list[str]] = {}
    for regime, benchmark in view.benchmark_of.items():
        if not _is_comparable(view, regime, benchmark):
            continue
        built_mw, benchmark_mw = view.new_mw[regime], view.new_mw[benchmark]
        gap_mw = (built_mw - benchmark_mw).abs()
        if gap_mw.max() <= view.project_mw:
            close.append(regime)
            continue
        site = str(gap_mw.idxmax())
        widest = f"{site}: {view.mw(built_mw[site])} MW against {view.mw(benchmark_mw[site])}"
        if benchmark in PLANNERS:
            yield f"{regime} ends away from {benchmark}, the least-cost outcome ({widest})."
        else:
            apart_by_reason.setdefault(_why_apart(view, regime), []).append(f"{regime} ({widest})")
    if close:
        yield f"Under {listed(close)}, developers end within one project of the benchmark at every site."
    for reason, apart in apart_by_reason.items():
        yield f"Developers end more than one project from the benchmark under {listed(apart)}. {reason}"


def _is_comparable(view: View, regime: str, benchmark: str) -> bool:
    """Whether the benchmark is solved, the regime's entry has ended, and both had the same target, if any."""
    return (
        view.is_solved(benchmark)
        and regime not in view.cases_stopped_by(StoppedBy.YEARS)
        and regime not in view.short_of_target
        and (benchmark not in PLANNERS or view.has_same_target(regime, benchmark))
    )


def _leaves_a_site_empty(view: View, regime: str) -> bool:
    """Whether the regime's developers leave empty a site at which its benchmark builds more than one project."""
    built_mw, benchmark_mw = view.new_mw[regime], view.new_mw[view.benchmark_of[regime]]
    return bool(((built_mw == 0) & (benchmark_mw > view.project_mw)).any())


def _why_apart(view: View, regime: str) -> str:
    if view.scenario.spec.developers.behaviours:
        return "`gridentry explain` splits the gap into its causes."
    network = view.network(regime)
    if network.has_planner and network.least_step_mw and not network.ahead_years:
        return "Links come in whole steps, and no developer counts on a step that only later entry would bring."
    if network.paid_by is Payer.ENTRANTS and _leaves_a_site_empty(view, regime):
        return "Entrants share the cost of links, and the first may stay out for want of others to share it with."
    if view.changes_over_time:
        return "Entry cannot be undone, and the benchmarks leave out the years before the last."
    why = "Entry comes in lumps and cannot be undone, so its order matters."
    if network.has_planner and view.column("grid_added_mw")[regime]:
        why += " A whole project also gains from the links that are ordered for it, which the last MW does not."
    if view.has_storage:
        why += " With storage, a newcomer can also cost earlier projects output, whatever its rank."
    return why
