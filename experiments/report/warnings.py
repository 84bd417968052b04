"""What a reader must know before relying on the figures."""

from collections.abc import Iterator

import pandas as pd

from abm.developers.queue import StoppedBy
from experiments.equilibria.benchmark import Status
from experiments.report import left_out, levers
from experiments.report.view import View, listed, number


def of(view: View) -> tuple[str, ...]:
    parts = (_targets, _benchmarks, left_out.of, _pending_links, _project_size, _dispatch)
    return (*_data(view), *view.scenario.warnings, *(sentence for part in parts for sentence in part(view)))


def _targets(view: View) -> Iterator[str]:
    summary = view.summary
    for regime in view.auctioned:
        support, stop = view.support(regime), summary.loc[regime, "stopped_by"]
        if stop == StoppedBy.TARGET:
            continue
        delivered, highest = view.column("delivered_twh"), view.scenario.under(regime).highest_strike_per_mwh
        reached = f"{view.mw(view.column('new_mw')[regime])} MW"
        if support.target_twh:
            reached = f"{number(delivered[regime] - delivered['no_entry'], 2)} TWh from {reached}"
        why = {
            StoppedBy.PROFIT: f"more would need a strike above {view.price(highest)}",
            StoppedBy.SITE_LIMIT: "the sites that could bid have reached their max_mw",
            StoppedBy.CAP: "cap_mw, or links that cannot grow, let no more connect",
            StoppedBy.YEARS: "the rounds ended before developers could sign more",
        }[StoppedBy(str(stop))]
        yield (
            f"The target of {levers.target(support)} is NOT MET under {regime}, which reaches {reached}: {why}. "
            "Its figures do not compare with those of a regime that meets it."
        )
    if unmet := list(summary.index[summary["status"] == Status.TARGET_UNMET]):
        yield f"The target cannot be met in {listed(unmet)}, so there is no figure to show."


def _pending_links(view: View) -> Iterator[str]:
    for regime, mw in view.links.groupby("case", sort=False)["pending_mw"].sum().items():
        if mw > 0.5:
            yield f"Under {regime}, {view.mw(mw)} MW of links is still being built, and its cost is not yet counted."


def _data(view: View) -> Iterator[str]:
    if "synthetic" in view.scenario.data:
        yield f"The hourly data is {view.scenario.data}. Use real series before quoting a figure in advice."
    if view.replications > 1:
        yield (
            "Replications differ only in the order in which developers act and break ties. "
            "Their spread, in the files' _sd columns, says nothing of the uncertainty in weather or costs."
        )


def _benchmarks(view: View) -> Iterator[str]:
    summary = view.summary
    if endless := list(summary.index[summary["status"] == Status.UNBOUNDED]):
        yield (
            f"Nothing bounds what is built in {listed(endless)}, so there is no figure to show. "
            "Give the sites a cost_rise_per_gw or a max_mw, or the links an up_to_mw."
        )
    if 0 < summary.loc[summary["kind"] == "benchmark", "new_mw"].max() < 10:
        yield "Benchmarks are solved to about 0.01 MW, which is coarse for a system this small."
    for case, residual in summary.loc[summary["status"] == Status.NOT_CONVERGED, "residual"].items():
        yield f"{case} did not converge (its conditions are missed by {residual:.2%} of cost), so it has no figures."
    for case in ("planner", "planner_expanded"):
        if view.is_solved(case) and pd.isna(summary.loc[case, "optimality_gap"]):
            why = "links hold back output that must run, or some supply costs more than lost load"
            if view.stores or view.scenario.spec.support.target_twh:
                why = "system cost may not be convex with this storage or target"
            yield f"{case} is a local optimum, not proven to be the best: {why}."


def _project_size(view: View) -> Iterator[str]:
    project_mw, new_mw = view.scenario.spec.developers.project_mw, view.column("new_mw")
    coarse = [name for name in view.benchmark_of.values() if 0 < new_mw[name] < 10 * project_mw]
    if coarse:
        smallest = min(coarse, key=new_mw.__getitem__)
        yield (
            f"Projects of {view.mw(project_mw)} MW are large beside the {view.mw(new_mw[smallest])} MW of {smallest}, "
            "so their size may decide the result. Try a smaller developers.project_mw."
        )


def _dispatch(view: View) -> Iterator[str]:
    messages = {
        "floor_unmet_hours": "The synchronous floor is not met in {} hours a year",
        "must_run_spill_mwh": "{} MWh a year of must-run output has nowhere to go, and is not produced,",
        "lost_load_mwh": "{} MWh a year of demand is not served",
    }
    is_by_design = bool(view.scenario.spec.adaptive_plants)
    if is_by_design:
        hours = view.summary["lost_load_hours"].max()
        messages["lost_load_mwh"] = (
            f"Plants are sized to leave some demand unserved, here for up to {hours:,.0f} hours a year: {{}} MWh"
        )
    for column, message in messages.items():
        values = view.summary[column].dropna().round()
        if values.max() > 0:
            where = "in every case"
            if values.min() < values.max():
                where = f"under {values.idxmax()}, the worst case, and {number(values.min())} under {values.idxmin()}"
            yield f"{message.format(number(values.max()))} {where}."
    lost_load = view.column("lost_load_mwh")
    if lost_load["no_entry"] - view.summary["lost_load_mwh"].min() >= 0.5 and not is_by_design:
        yield (
            "Supply falls short with no entry, so the gains count lost load avoided and the end of scarcity prices. "
            "These can dwarf every other effect: check the plants' capacity."
        )
    if (share := view.column("curtailed_share")["no_entry"]) > 0.5:
        yield f"{share:.0%} of wind and solar is lost even with no entry. Check that demand and links are in MW."
