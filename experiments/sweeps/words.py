"""What a sweep's report says, computed from its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from experiments.report.colours import regime_colours
from experiments.report.terminal import bullets, table, wrap
from experiments.report.view import data_note, listed, money_unit, number
from experiments.sweeps.analysis import BETTER, Analysis
from experiments.tables import records

NAMES = {"welfare_gain": "welfare", "consumer_price": "the consumer price", "new_mw": "new capacity"}
BEST = {"welfare_gain": "the most welfare", "consumer_price": "the lowest consumer price"}
_MOST_WARNINGS = 8
_ROUGH_INDEX = 0.25


def count(how_many: int, thing: str) -> str:
    return f"{how_many:,} {thing}{'s' * (how_many != 1)}"


@dataclass(frozen=True, eq=False)
class Words:
    analysis: Analysis

    @cached_property
    def colours(self) -> dict[str, str]:
        return regime_colours(self.analysis.plan.regimes)

    @cached_property
    def units(self) -> dict[str, tuple[float, str, int]]:
        """By figure: its size, its name and its decimals."""
        scenario, largest = self.analysis.plan.first, self.analysis.results["welfare_gain"].abs().max()
        price = 1.0, f"{scenario.currency}/MWh", 2
        return {"welfare_gain": (*money_unit(scenario, largest), 1), "consumer_price": price, "new_mw": (1.0, "MW", 0)}

    def shown(self, figure: str, value: float) -> str:
        size, _, decimals = self.units[figure]
        return number(value / size, decimals)

    @property
    def about(self) -> str:
        plan = self.analysis.plan
        kinds = {one.data for one in plan.points}
        data = data_note(plan.first) if len(kinds) == 1 else f"Hourly data of several kinds: {listed(sorted(kinds))}"
        return f"{count(len(plan.points), 'point')} and {count(len(plan.seeds), 'replication')}. {data}."

    def rows(self, name: str, figure: str) -> pd.DataFrame:
        found: pd.DataFrame = getattr(self.analysis, name)
        return found[found["figure"] == figure]

    def who_wins(self, figure: str) -> str:
        regret = self.rows("regret", figure).sort_values("best_share", ascending=False, kind="stable")
        if regret.empty:
            return f"No point shows which regime gives {BEST[figure]}"
        points, shares = int(regret["points"].iloc[0]), dict(zip(regret["case"], regret["best_share"], strict=True))
        alone = dict(zip(regret["case"], (regret["alone_share"] * points).round().astype(int), strict=True))
        wins = sorted(((regime, at) for regime, at in alone.items() if at), key=lambda one: -one[1])
        always = [regime for regime, share in shares.items() if share == 1]
        if not wins:
            return f"No regime alone gives {BEST[figure]} at any point" + f": {listed(always)} tie for it" * bool(
                always
            )
        (first, most), *others = wins
        if most == points:
            return f"{first} gives {BEST[figure]} at {'every point' if points > 1 else 'the one point'}"
        text = f"{first} gives {BEST[figure]} at {most:,} of {count(points, 'point')}"
        text += f", and {listed(f'{regime} at {at:,}' for regime, at in others)}" if others else ""
        tied = points - sum(alone.values())
        return text + f"; at the other {tied:,}, {'it ties' if always else 'there is a tie'}" * bool(tied)

    def _doubt(self, figure: str) -> Iterator[str]:
        if unclear := self.analysis.unclear_points(figure):
            points = count(int(self.analysis.is_compared.sum()), "point")
            yield f"At {unclear:,} of {points}, chance could reverse the lead on {NAMES[figure]} (paired 95% interval)"

    def least_regret(self, figure: str) -> str:
        regret = self.rows("regret", figure)
        safest, riskiest = (records(regret.sort_values("most", kind="stable"))[at] for at in (0, -1))
        if not riskiest["most"]:
            return f"On {NAMES[figure]}, the choice of regime makes no difference"
        worst = f"{self.shown(figure, riskiest['most'])} {self.units[figure][1]}"
        least = f"at most {self.shown(figure, safest['most'])}" if safest["most"] else "nothing"
        return (
            f"On {NAMES[figure]}, to choose {riskiest['case']} can cost {worst}, and to choose {safest['case']} {least}"
        )

    def what_matters(self, figure: str) -> str:
        sobol = self.rows("sobol", figure)
        regimes_of: dict[str | None, list[str]] = {}
        for regime, rows in sobol.groupby("case", sort=False):
            top, *others = records(rows.fillna({"total_ci95": 0}).sort_values("total", ascending=False, kind="stable"))
            leads = (top["total"] - one["total"] > np.hypot(top["total_ci95"], one["total_ci95"]) for one in others)
            regimes_of.setdefault(top["input"] if all(leads) else None, []).append(str(regime))
        unclear, experiment = regimes_of.pop(None, []), self.analysis.plan.experiment
        if not regimes_of:
            return f"No one input clearly moves {NAMES[figure]} the most"
        which = "Of the sampled inputs, the one" if experiment.inputs != experiment.sampled != [] else "The input"
        by_input = [f"{key} under {listed(regimes)}" for key, regimes in regimes_of.items()]
        rest = f". Under {listed(unclear)}, none clearly leads" if unclear else ""
        return f"{which} that most moves {NAMES[figure]} is {'; '.join(by_input)}{rest}"

    @cached_property
    def findings(self) -> tuple[str, ...]:
        analysis, sentences = self.analysis, list[str]()
        for figure in BETTER if len(analysis.plan.regimes) > 1 else ():
            if len(self.rows("regret", figure)):
                sentences += [self.who_wins(figure), *self._doubt(figure), self.least_regret(figure)]
        sentences += [
            self.what_matters(figure) for figure in BETTER if self.rows("sobol", figure)["input"].nunique() > 1
        ]
        return tuple(f"{sentence}." for sentence in sentences)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        plan = self.analysis.plan
        own = [text + f" (At {count(at, 'point')}.)" * (at < len(plan.points)) for text, at in plan.warnings.items()]
        more = [f"There are {len(own) - _MOST_WARNINGS:,} more about the scenarios."] * (len(own) > _MOST_WARNINGS)
        return (*self._of_runs(), *own[:_MOST_WARNINGS], *more)

    def _of_runs(self) -> Iterator[str]:
        analysis, plan, results = self.analysis, self.analysis.plan, self.analysis.results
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
                f"Some Sobol indices are uncertain by more than {_ROUGH_INDEX:.0%} of the variance. "
                "Raise sample.points."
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
            "A site limit, a cap or a link that cannot grow decided {}": regimes["stopped_by"].isin(
                ["site_limit", "cap"]
            ),
            "Some demand is not served in {}, which can dwarf every other effect": _above(regimes, "lost_load_mwh"),
            "The synchronous floor is not always met in {}": _above(regimes, "floor_unmet_hours"),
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

    def text(self) -> str:
        plan, regret = self.analysis.plan, self.analysis.regret
        blocks = [wrap(f"{plan.name}: {self.about}")]
        for figure in BETTER if len(plan.regimes) > 1 else ():
            rows = [
                [
                    one["case"],
                    f"{one['best_share']:.0%}",
                    *(self.shown(figure, one[name]) for name in ("mean", "p90", "most")),
                ]
                for one in records(regret[regret["figure"] == figure])
            ]
            heads = [
                f"Regret on {NAMES[figure]}\n{self.units[figure][1]}",
                "Best or\ntied at",
                "Mean",
                "90th\npercentile",
                "Worst",
            ]
            blocks += [table(heads, rows)] if rows else []
        note = [wrap("Regret is how far a regime is from the best one at the same point.")] * (len(blocks) > 1)
        return "\n\n".join([*blocks, *note, *bullets("Findings", self.findings), *bullets("Warnings", self.warnings)])


def _above(rows: pd.DataFrame, column: str) -> "pd.Series[bool]":
    return rows.reindex(columns=[column])[column] >= 0.5
