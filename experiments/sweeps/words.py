"""What a sweep's report says, computed from its tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from abm.common.outcomes import Reinforcement
from experiments.comparison.view import OPTIONS, wires_note
from experiments.output.colours import regime_colours
from experiments.output.scenario_notes import data_note
from experiments.output.tables import records
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import count, listed, money_unit, number
from experiments.sweeps import warnings
from experiments.sweeps.analysis import BETTER, Analysis

NAMES = {
    "welfare_gain": "welfare",
    "system_cost": "system cost",
    "consumer_price": "the consumer price",
    "new_mw": "new capacity",
}
BEST = {
    "welfare_gain": "the most welfare",
    "system_cost": "the lowest system cost",
    "consumer_price": "the lowest consumer price",
}
REGRET_NOTE = "Regret is how far a regime is from the best one in its table at the same point. A tie has none."
_MOST_INPUTS = 3
_MOST_LEVELS = 4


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
        money = *money_unit(scenario, largest), 1
        return {"welfare_gain": money, "system_cost": money, "consumer_price": price, "new_mw": (1.0, "MW", 0)}

    def shown(self, figure: str, value: float) -> str:
        size, _, decimals = self.units[figure]
        return number(value / size, decimals)

    @property
    def about(self) -> str:
        plan = self.analysis.plan
        kinds = {one.data for one in plan.points}
        data = data_note(plan.first) if len(kinds) == 1 else f"Hourly data of several kinds: {listed(sorted(kinds))}"
        return f"{count(len(plan.points), 'point')} and {count(len(plan.seeds), 'replication')}. {data}."

    def rows(self, name: str, figure: str, option: Reinforcement | None = None) -> pd.DataFrame:
        found: pd.DataFrame = getattr(self.analysis, name)
        found = found[found["figure"] == figure]
        return found if option is None else found[found["reinforcement"] == option]

    @property
    def contests(self) -> list[tuple[str, Reinforcement]]:
        """Each figure and class for which the report ranks regimes."""
        pairs = product(self.analysis.reported, self.analysis.ranked_classes)
        return [(figure, option) for figure, option in pairs if len(self.rows("regret", figure, option))]

    def among(self, option: Reinforcement) -> str:
        """Names a class in the middle of a sentence, if there are two."""
        return f" {OPTIONS[option]}" * (len(self.analysis.classes) > 1)

    @property
    def wires_notes(self) -> list[str]:
        classes = self.analysis.classes
        return [wires_note(classes[Reinforcement.ON_REQUEST])] if len(classes) > 1 else []

    def who_wins(self, figure: str, option: Reinforcement) -> str:
        plan = self.analysis.plan
        text = self._wins(figure, option) + ", in one replication" * (plan.is_random and len(plan.seeds) == 1)
        if not self.among(option):
            return text
        return f"{OPTIONS[option].capitalize()}, {re.sub('^No regime', 'no regime', text)}"

    def _wins(self, figure: str, option: Reinforcement) -> str:
        regret = self.rows("regret", figure, option).sort_values("best_share", ascending=False, kind="stable")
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

    def _doubts(self, figure: str, option: Reinforcement) -> Iterator[str]:
        contest, lead = self.analysis.contest(figure, option), f"the lead on {NAMES[figure]}{self.among(option)}"
        points = count(len(contest.scores), "point")
        if close := contest.close_points:
            yield (
                f"At {close:,} of {points}, {lead} is too close to call, and counts as a tie: "
                "one project more or less could reverse it"
            )
        if unclear := contest.unclear_points:
            yield f"At {unclear:,} of {points}, chance could reverse {lead} (paired 95% interval)"

    def least_regret(self, figure: str, option: Reinforcement) -> str:
        regret, start = self.rows("regret", figure, option), f"On {NAMES[figure]}{self.among(option)}"
        has_close_ties, least, most = (
            self.analysis.contest(figure, option).close_points,
            *regret["most"].agg(["min", "max"]),
        )
        if not most:
            return f"{start}, the choice of regime makes no {'clear ' * bool(has_close_ties)}difference"
        safest, riskiest = (" or ".join(regret["case"][regret["most"] == end]) for end in (least, most))
        text = f"{start}, to choose {riskiest} can cost {self.shown(figure, most)} {self.units[figure][1]}"
        if least == most:
            return text
        cost = f"at most {self.shown(figure, least)}" if least else "nothing" + " beyond a tie" * bool(has_close_ties)
        return f"{text}, and to choose {safest} {cost}"

    def _across_classes(self) -> Iterator[str]:
        """States the result of the regimes that may expand links beside that of the others, and ranks neither."""
        for note in self.wires_notes:
            yield f"{note} No winner is named across that divide"
            fixed = self.analysis.classes[Reinforcement.NONE]
            than = fixed[0] if len(fixed) == 1 else "the best of the others"
            for figure in (one for one in self.analysis.reported if one in BETTER):
                for regime, gaps in self.analysis.beside(figure, Reinforcement.NONE).dropna().items():
                    if len(gaps):
                        span = " to ".join(dict.fromkeys(self.signed(figure, end) for end in (gaps.min(), gaps.max())))
                        yield f"Under {regime}, {NAMES[figure]} differs by {span} {self.units[figure][1]} from {than}"

    def signed(self, figure: str, value: float) -> str:
        shown = self.shown(figure, value)
        return f"+{shown}" if float(shown.replace(",", "")) > 0 else shown

    def _baseline(self) -> Iterator[str]:
        """Where the inputs change the baseline, ranks each grid input's values by system cost."""
        analysis, plan = self.analysis, self.analysis.plan
        if not analysis.baseline_varies:
            return
        yield (
            "The inputs change the system cost with no entry, so gains over it do not compare between points. "
            "This report goes by system cost, which counts an input's own cost only if the scenario gives it one"
        )
        keys = [key for key in plan.experiment.inputs if key not in plan.experiment.sampled]
        for key in keys[:_MOST_INPUTS] if len(plan.seeds) > 1 or not plan.is_random else ():
            mean = ", on the mean over the other inputs" * (len(plan.experiment.inputs) > 1)
            found = analysis.extremes(key, "system_cost")
            if moved := {regime: ends for regime, ends in found.items() if ends[0] != ends[1]}:
                lowest, highest = (_by_levels({regime: ends[end] for regime, ends in moved.items()}) for end in (0, 1))
                yield f"By {key}{mean}, system cost is lowest at {lowest}. It is highest at {highest}"
            if unmoved := [regime for regime in found if regime not in moved]:
                yield f"Under {listed(unmoved)}, no value of {key} gives a clearly lower system cost than another"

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
        sentences = list(self._baseline())
        for figure, option in self.contests:
            sentences += [
                self.who_wins(figure, option),
                *self._doubts(figure, option),
                self.least_regret(figure, option),
            ]
        sentences += self._across_classes()
        sentences += [
            self.what_matters(figure)
            for figure in self.analysis.reported
            if figure in BETTER and self.rows("sobol", figure)["input"].nunique() > 1
        ]
        return tuple(f"{sentence}." for sentence in sentences)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return warnings.of(self.analysis)

    def text(self) -> str:
        plan = self.analysis.plan
        blocks = [wrap(f"{plan.name}: {self.about}")]
        for figure, option in self.contests:
            rows = [
                [
                    one["case"],
                    f"{one['best_share']:.0%}",
                    *(self.shown(figure, one[name]) for name in ("mean", "p90", "most")),
                ]
                for one in records(self.rows("regret", figure, option))
            ]
            heads = [
                f"Regret on {NAMES[figure]}{self.among(option)}\n{self.units[figure][1]}",
                "Best or\ntied at",
                "Mean",
                "90th\npercentile",
                "Worst",
            ]
            blocks.append(table(heads, rows))
        note = [wrap(REGRET_NOTE)] * (len(blocks) > 1)
        return "\n\n".join([*blocks, *note, *bullets("Findings", self.findings), *bullets("Warnings", self.warnings)])


def _by_levels(levels_of: dict[str, list[str]]) -> str:
    """Words each regime's levels of an input. Several levels are a tie."""
    regimes_at: dict[str, list[str]] = {}
    for regime, levels in levels_of.items():
        named = " or ".join(levels) if len(levels) <= _MOST_LEVELS else f"any of {len(levels)} values"
        regimes_at.setdefault(named + " (a tie)" * (len(levels) > 1), []).append(regime)
    return "; ".join(f"{levels} under {listed(regimes)}" for levels, regimes in regimes_at.items())
