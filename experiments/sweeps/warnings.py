"""What a reader must know before relying on a sweep's figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.comparison.words.warnings import LEAST_SHARE_AT_STAKE
from experiments.output.tables import records
from experiments.output.wording import count, listed
from experiments.sweeps.analysis import Analysis

_MOST_WARNINGS = 8
_ROUGH_INDEX = 0.25


def of(analysis: Analysis) -> tuple[str, ...]:
    plan = analysis.plan
    own = [text + f" (At {count(at, 'point')}.)" * (at < len(plan.points)) for text, at in plan.warnings.items()]
    more = [f"There are {len(own) - _MOST_WARNINGS:,} more about the scenarios."] * (len(own) > _MOST_WARNINGS)
    return (*_of_runs(analysis), *own[:_MOST_WARNINGS], *more)


def _of_runs(analysis: Analysis) -> Iterator[str]:
    plan, results = analysis.plan, analysis.results
    if len(failed := results[results["error"].notna()]):
        first = records(failed)[0]
        yield (
            f"{count(len(failed), 'run')} FAILED, and the same command tries again. "
            f"The first is {first['case']} at "
            f"{plan.points[first['point'] - 1].point}: {first['error']}"
        )
    if missed := [one for one, at in zip(plan.regimes, analysis.misses_target.T, strict=True) if at.any()]:
        points = count(int(analysis.misses_target.any(axis=1).sum()), "point")
        yield f"The auction's target is missed at {points}, under {listed(missed)}."
    if left_out := int((~analysis.is_compared).sum()):
        yield (
            f"The report leaves out {left_out:,} of {count(len(plan.points), 'point')}, "
            "at which some regime failed "
            "or missed its target. They are in results.csv. Each response also leaves out their "
            "counterparts at its other levels, and there are no Sobol indices."
        )
    if any("synthetic" in one.data for one in plan.points):
        yield "The hourly data is synthetic. Use real series before quoting a figure in advice."
    if plan.is_random and len(plan.seeds) == 1:
        yield "Chance moves these figures, so one replication ranks nothing. Set replications to 10."
    if (analysis.sobol["total_ci95"] > _ROUGH_INDEX).any():
        yield (
            f"Some Sobol indices are uncertain by more than {_ROUGH_INDEX:.0%} of the variance. Raise sample.points."
        )
    regimes = results[results["replication"].notna()]
    ran_out = regimes["stopped_by"] == "years"
    has_auction = np.repeat([one.auctioned for one in plan.points], len(plan.seeds))
    causes = {
        "The horizon decided {}: entry still paid in the last year": ran_out & ~has_auction,
        (
            "Developers could not sign the target in the rounds held in {}. "
            "Raise developers.projects_per_year or rounds"
        ): ran_out & has_auction,
        "The horizon shapes {}: projects are still being built in the last year": _above(regimes, "pipeline_mw"),
        "The horizon shapes {}: links are still being built in the last year": _above(regimes, "grid_pending_mw"),
        "The horizon shapes {}: projects are still non-firm in the last year": _above(regimes, "non_firm_mw"),
        "Projects retire in {}, so the last year may be one point of a cycle": _above(regimes, "retired_mw"),
        "A site limit, a cap or a link that cannot grow decided {}": regimes["stopped_by"].isin(["site_limit", "cap"]),
        "Some demand is not served in {}, which can dwarf every other effect": _above(regimes, "lost_load_mwh"),
        "The synchronous floor is not always met in {}": _above(regimes, "floor_unmet_hours"),
        (
            "A penny can decide {}: contracts pay their strike at a price of zero but not below, and the price is "
            "often within 0.02 of zero"
        ): _above(regimes, "zero_price_share", LEAST_SHARE_AT_STAKE),
        (
            "Plants that meet the synchronous floor take room on a full link from wind and solar in {}. "
            "market.floor_zones says which zones may meet it"
        ): _above(regimes, "floor_blocking_share", LEAST_SHARE_AT_STAKE),
    }
    for sentence, is_so in causes.items():
        if len(found := regimes[is_so.fillna(False)]):
            yield (
                sentence.format(
                    f"{len(found):,} of {count(len(regimes), 'run')}, under {listed(found['case'].unique())}"
                )
                + "."
            )
    if len(unsolved := results[results["status"].fillna("converged") != "converged"]):
        yield f"{count(len(unsolved), 'benchmark')} had no figures ({listed(unsolved['status'].unique())})."


def _above(rows: pd.DataFrame, column: str, least: float = 0.5) -> "pd.Series[bool]":
    return rows.reindex(columns=[column])[column] >= least
