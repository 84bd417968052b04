"""Sets a network beside the scenario that was made from it. A difference is stated with its size, or refused."""

from dataclasses import dataclass
from typing import Any

from abm import InputError, Scenario
from abm.common.arrays import yearly
from abm.grid.dispatch.finished import Dispatch
from experiments.output.terminal import table
from experiments.pypsa_exchange.importing.draft import Draft
from experiments.pypsa_exchange.importing.notes import amount
from experiments.pypsa_exchange.importing.reservoirs import standing_dispatch
from experiments.pypsa_exchange.importing.totals import ADDED, DEMAND, HELD, network_totals, scenario_totals
from experiments.pypsa_exchange.outcome import Outcome, outcome_of

_TOLERANCE = 0.005
"""Totals that differ by less than this share agree."""
_NOTHING = 1e-3
"""Totals that differ by less than this many MW or GWh agree, as a solver leaves crumbs."""
_MOST_UNSERVED_SHARE = 0.01
_GWH, _ENERGY = 1000, "GWh a year"
_POWER = {"Generator": "p", "Link": "p0", "StorageUnit": "p_dispatch", "Store": "p"}
"""The result on which PyPSA charges each kind's marginal cost."""

Pair = tuple[float | None, float | None]
"""A total in the network and in the scenario. It is None where it has no meaning."""


@dataclass(frozen=True)
class Reconciliation:
    rows: dict[str, tuple[Pair, Pair]]
    """By kind, the MW and the GWh a year."""
    costs: str
    """A sentence that compares the dispatch costs, if the network has a solution to compare with."""

    def __str__(self) -> str:
        heads = ["", "MW in\nnetwork", "MW in\nscenario", "GWh a year\nin network", "GWh a year\nin scenario"]
        cells = [
            [kind, *("-" if value is None else amount(value) for value in (*mw, *gwh))]
            for kind, (mw, gwh) in self.rows.items()
        ]
        return table(heads, cells)


def reconcile(draft: Draft, scenario: Scenario) -> Reconciliation:
    """Adds each difference to the draft's notes, as a loss."""
    parts = draft.parts
    before = network_totals(parts.network, parts.optimised, draft.lost_load)
    after = scenario_totals(scenario, draft)
    mw = before.peak_mw, after.peak_mw
    gwh = [{kind: mwh / _GWH for kind, mwh in one.mwh_per_year.items()} for one in (before, after)]
    kinds = {kind for totals in (*mw, *gwh) for kind, value in totals.items() if abs(value) >= _NOTHING} | {DEMAND}
    rows = {}
    for kind in sorted(kinds, key=lambda kind: (not kind.startswith(DEMAND), kind[0].isupper(), kind)):
        # What a store can release has no total in the network, as it depends on how it is run.
        is_store = kind in mw[0] and kind not in gwh[0]
        rows[kind] = _pair(kind, *mw), (None, gwh[1].get(kind) or None) if is_store else _pair(kind, *gwh)
        for (was, now), unit in zip(rows[kind], ("MWh" if kind == HELD else "MW", _ENERGY), strict=True):
            if was is None or now is None or not _differ(was, now):
                continue
            sentence = f'The network has {amount(was)} {unit} under "{kind}", and the scenario has {amount(now)}'
            if (kind, unit) == (DEMAND, _ENERGY):
                raise InputError(f"{sentence}. Check that the snapshot weightings add up to whole hours.")
            draft.notes.add_difference(sentence)
    costs = ""
    if parts.optimised or draft.not_built or draft.headroom:
        outcome = outcome_of(scenario, "no_entry", 0) if _has_comparable_cost(draft) else None
        dispatch = outcome.dispatch if outcome else standing_dispatch(scenario)
        _check_demand_is_met(draft, dispatch)
        _check_headroom_is_idle(draft, scenario, dispatch)
        costs = _compare_costs(draft, outcome) if outcome else ""
    return Reconciliation(rows, costs)


def _pair(kind: str, before: dict[str, float], after: dict[str, float]) -> Pair:
    if kind.startswith(ADDED):
        return None, after[kind]
    if kind not in before and not after.get(kind):
        return None, None
    return before.get(kind, 0.0), after.get(kind, 0.0)


def _differ(was: float, now: float) -> bool:
    return not abs(now - was) <= max(_TOLERANCE * abs(was), _NOTHING)


def _check_demand_is_met(draft: Draft, dispatch: Dispatch) -> None:
    """Refuses a network whose demand waits on plants that only PyPSA can build."""
    lost_mw, demand_mw = dispatch.lost_load_mw.sum(axis=0), dispatch.system.demand_mw
    if lost_mw.max() < _NOTHING:
        return
    share = lost_mw.sum() / demand_mw.sum()
    shortfall = (
        f"With nothing more built, {amount(yearly(lost_mw) / _GWH)} GWh a year of demand ({amount(100 * share)}%) is "
        f"unserved, and up to {amount(lost_mw.max())} MW"
    )
    if draft.not_built and share > _MOST_UNSERVED_SHARE:
        names = list(draft.not_built)
        more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
        raise InputError(
            f"{shortfall}. PyPSA would extend plants or stores to meet it ({names[0]}{more}), and here only wind and "
            "solar can be built. Import the solved network with --optimised, or give those their sizes and make them "
            "not extendable."
        )
    cause = ". Stores here start empty and are scheduled one at a time" if draft.keys["storage"] else ""
    draft.notes.add_difference(shortfall + cause)


def _check_headroom_is_idle(draft: Draft, scenario: Scenario, dispatch: Dispatch) -> None:
    """Headroom has no water of its own. Reservoirs and stores are scheduled in turn, so a little may still run."""
    used_gwh = yearly(dispatch.plant_mw[[name in draft.headroom for name in scenario.spec.plants]]) / _GWH
    if used_gwh >= _NOTHING:
        draft.notes.add_difference(
            f"With no entry, the headroom of reservoirs supplies {amount(used_gwh)} {_ENERGY} beyond their schedules"
        )


def _has_comparable_cost(draft: Draft) -> bool:
    """PyPSA's cost covers every sector, so it is comparable only if all loads are electric."""
    return draft.parts.optimised and len(draft.at_electricity("Load")) == len(draft.parts.rows("Load"))


def _compare_costs(draft: Draft, outcome: Outcome) -> str:
    parts, dispatch = draft.parts, outcome.dispatch
    emitted_t = dispatch.plant_mw.sum(axis=1) @ dispatch.system.tco2_per_mwh
    cost = outcome.hourly_cost.sum() - emitted_t * draft.carbon_price_per_t
    ours, theirs = float(cost) * parts.hours / outcome.scenario.hours, _solved_cost(parts.network)
    sentence = (
        f"Over the network's {parts.hours:,} hours, PyPSA's solution costs {amount(theirs)} to run, "
        f"and the scenario with no entry costs {amount(ours)}"
    )
    if not _differ(theirs, ours):
        return f"{sentence}."
    draft.notes.add_difference(sentence)
    return ""


def _solved_cost(network: Any) -> float:
    weights, total = network.snapshot_weightings["objective"], 0.0
    for kind, power in _POWER.items():
        cost = network.get_switchable_as_dense(kind, "marginal_cost") * network.components[kind].dynamic[power]
        total += float(cost.sum(axis=1) @ weights)
    return total
