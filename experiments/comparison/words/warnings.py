"""What a reader must know before relying on the figures."""

from collections.abc import Iterator

import pandas as pd

from experiments.comparison.view import View
from experiments.comparison.words import auctions, behaviour, left_out
from experiments.equilibria.benchmark import Status
from experiments.output.scenario_notes import data_warnings
from experiments.output.wording import listed, number

SHORTFALLS = {
    "floor_unmet_hours": "The synchronous floor is not met in {} hours a year",
    "must_run_spill_mwh": "{} MWh a year of must-run output has nowhere to go, and is not produced,",
    "lost_load_mwh": "{} MWh a year of demand is not served",
}
"""By the summary's column: the start of a sentence."""
LEAST_SHARE_AT_STAKE = 0.005
"""An effect on less than this share of the potential output of wind and solar gets no warning."""


def of(view: View) -> tuple[str, ...]:
    parts = (
        *(behaviour.warnings, auctions.warnings, _zero_price, _benchmarks, left_out.of),
        *(_without_effect, _project_size, _floor_blocks_wind, _dispatch),
    )
    return (*data_warnings(view.scenario), *(sentence for part in parts for sentence in part(view)))


def _column_if_stored(view: View, name: str) -> "pd.Series[float]":
    """The cases that have this figure. Results that were saved by an earlier release may have none."""
    return view.summary.reindex(columns=[name])[name].dropna()


def _zero_price(view: View) -> Iterator[str]:
    shares = _column_if_stored(view, "zero_price_share")
    if len(shares) and shares.max() >= LEAST_SHARE_AT_STAKE:
        yield (
            f"A penny can decide these results. Under {shares.idxmax()}, {shares.max():.1%} of potential output is on "
            "contract in hours when the price is within 0.02 of zero, and a contract pays its strike at zero but not "
            "below. Compare a variable_cost_per_mwh of 0 and of -0.01 at the sites, or for whatever sets that price."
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
            if view.scenario.spec.adaptive_plants and len(view.scenario.zones) > 1:
                why = f"adaptive plants share the floor with another zone, {why}"
            if view.stores or view.scenario.spec.support.target_twh:
                why = "system cost may not be convex with this storage or target"
            elif view.scenario.spec.market.snsp_base == "demand_and_exports":
                why = "the SNSP limit may not be met at least cost in this system"
            yield f"{case} is a local optimum, not proven to be the best: {why}."


def _without_effect(view: View) -> Iterator[str]:
    access = view.scenario.spec.access
    if (access.firm_share < 1 or access.compensated_causes) and set(view.regimes) <= {"pro_rata", "lifo"}:
        yield (
            f"access.firm_share and compensated_causes only cut compensation, and there is none under "
            f"{listed(view.regimes)}. Use firm, or a regime of your own."
        )


def _project_size(view: View) -> Iterator[str]:
    project_mw, new_mw = view.project_mw, view.column("new_mw")
    coarse = [name for name in view.benchmark_of.values() if 0 < new_mw[name] < 10 * project_mw]
    if coarse:
        smallest = min(coarse, key=new_mw.__getitem__)
        yield (
            f"Projects of {view.mw(project_mw)} MW are large beside the {view.mw(new_mw[smallest])} MW of {smallest}, "
            "so their size may decide the result. Try a smaller developers.project_mw."
        )


def _floor_blocks_wind(view: View) -> Iterator[str]:
    shares = _column_if_stored(view, "floor_blocking_share")
    if len(shares) and shares.max() >= LEAST_SHARE_AT_STAKE:
        yield (
            "The cheapest plants that can meet the synchronous floor are behind a full link, where they take room "
            f"from wind and solar: up to {shares.max():.1%} of potential output under {shares.idxmax()}. Dearer plants "
            "elsewhere might cost less in all, even for a planner. market.floor_zones says which zones may meet it."
        )


def _dispatch(view: View) -> Iterator[str]:
    messages = dict(SHORTFALLS)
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
                other = values.idxmin() if values.idxmax() in view.regimes else values[view.regimes].idxmax()
                where = f"under {values.idxmax()}, the worst case, and {number(values[str(other)])} under {other}"
            yield f"{message.format(number(values.max()))} {where}."
    lost_load = view.column("lost_load_mwh")
    if lost_load["no_entry"] - view.summary["lost_load_mwh"].min() >= 0.5 and not is_by_design:
        yield (
            "Supply falls short with no entry, so the gains count lost load avoided and fewer scarcity prices. "
            "These can dwarf every other effect: check the plants' capacity."
        )
    if (share := view.column("curtailed_share")["no_entry"]) > 0.5:
        yield f"{share:.0%} of wind and solar is lost even with no entry. Check that demand and links are in MW."
