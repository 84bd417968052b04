"""What a reader must know before relying on the figures."""

from collections.abc import Iterator

import pandas as pd

from experiments.equilibria.benchmark import Status
from experiments.report.view import View, listed, number


def of(view: View) -> tuple[str, ...]:
    return (*_data(view), *view.scenario.warnings, *_benchmarks(view), *_dispatch(view))


def _data(view: View) -> Iterator[str]:
    if "synthetic" in view.scenario.data:
        yield f"The hourly data is {view.scenario.data}. Use real series before quoting a figure in advice."
    if view.replications > 1:
        yield (
            "Replications differ only in the order in which developers act and break ties. "
            "Their spread says nothing of the uncertainty in weather or costs."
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
            yield (
                f"{case} is a local optimum, not proven to be the best: links hold back output that must run, "
                "or some supply costs more than lost load."
            )


def _dispatch(view: View) -> Iterator[str]:
    messages = {
        "floor_unmet_hours": "The synchronous floor is not met in up to {} hours a year, under {}.",
        "must_run_spill_mwh": "Up to {} MWh a year of must-run output has nowhere to go and is not produced, under {}.",
        "lost_load_mwh": "Up to {} MWh a year of demand is not served, under {}. Welfare counts it at the value of "
        "lost load, which can dwarf every other effect.",
    }
    for column, message in messages.items():
        values = view.summary[column]
        if values.max() >= 0.5:
            affected = values.index[values >= 0.5]
            yield message.format(
                number(values.max()), "every case" if len(affected) == len(values) else listed(affected)
            )
