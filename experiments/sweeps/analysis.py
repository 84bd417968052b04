"""What a sweep's results show: responses, winners, regret and Sobol indices. docs/sweeps.md defines each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise, product

import numpy as np
import pandas as pd

from abm.common.arrays import Floats, Ints
from abm.common.outcomes import Reinforcement
from experiments.common.replications import half_width
from experiments.sweeps.contest import Contest, Mask, Winner
from experiments.sweeps.plan import Plan
from experiments.sweeps.points import problem_of
from experiments.sweeps.table import column_of, inputs_table

FIGURES = ("welfare_gain", "system_cost", "consumer_price", "new_mw")
BETTER = {"welfare_gain": 1, "system_cost": -1, "consumer_price": -1}
"""The sign of an improvement, for each figure that ranks regimes."""
_TIE = 1e-7
"""Figures that differ by less than this share are equal."""


@dataclass(frozen=True, eq=False)
class Levels:
    """An input's values on the grid, or equal bins of its range."""

    of_point: Ints
    labels: list[str]
    values: list[float]
    """A bin's mean. NaN where the input is not a number."""


@dataclass(frozen=True, eq=False)
class Analysis:
    plan: Plan
    results: pd.DataFrame

    @cached_property
    def _regime_rows(self) -> pd.DataFrame:
        return self.results[self.results["replication"].notna()]

    def _cube(self, values: object) -> Floats:
        """By point, regime and replication."""
        return np.asarray(values, dtype=float).reshape(len(self.plan.points), len(self.plan.regimes), -1)

    @cached_property
    def misses_target(self) -> Mask:
        """By point and regime."""
        has_auction = np.array([one.auctioned for one in self.plan.points])
        is_met = self._cube(self._regime_rows["stopped_by"].fillna("target") == "target").all(axis=2)
        return np.asarray(has_auction & ~is_met)

    @cached_property
    def is_compared(self) -> Mask:
        """By point: whether every regime ran, and met any target. Others would make the means unlike."""
        has_failed = self._cube(self._regime_rows["error"].notna()).any(axis=(1, 2))
        return np.asarray(~has_failed & ~self.misses_target.any(axis=1))

    def values(self, figure: str) -> Floats:
        return np.where(self.is_compared[:, None, None], self._cube(self._regime_rows[figure]), np.nan)

    @cached_property
    def baseline_varies(self) -> bool:
        """Whether the inputs change the system cost with no entry. Gains at two points are then not comparable."""
        rows = self._regime_rows.reindex(columns=["system_cost", "welfare_gain"])
        baselines = (rows["system_cost"] + rows["welfare_gain"]).dropna().to_numpy(float)
        return bool(len(baselines)) and _varies(baselines)

    @property
    def _tabled(self) -> list[str]:
        return [figure for figure in FIGURES if figure != "system_cost" or self.baseline_varies]

    @property
    def reported(self) -> list[str]:
        """The figures of the words and the charts. The first is the measure of welfare."""
        return [figure for figure in self._tabled if figure != "welfare_gain" or not self.baseline_varies]

    @cached_property
    def classes(self) -> dict[Reinforcement, list[str]]:
        """The regimes that may be ranked against each other. One that may expand links at any point is kept apart."""
        rows = self._regime_rows
        builders = set(rows["case"][rows["reinforcement"].isin([Reinforcement.ON_REQUEST])])
        found = {
            Reinforcement.NONE: [regime for regime in self.plan.regimes if regime not in builders],
            Reinforcement.ON_REQUEST: [regime for regime in self.plan.regimes if regime in builders],
        }
        return {option: regimes for option, regimes in found.items() if regimes}

    @property
    def ranked_classes(self) -> list[Reinforcement]:
        return [option for option, regimes in self.classes.items() if len(regimes) > 1]

    def _moves(self, figure: str) -> tuple[Floats, Floats]:
        """The most that one project more or less worsens a figure, and improves it."""
        columns = ["welfare_gain_down", "welfare_gain_up"]
        if figure == "consumer_price":
            columns = ["consumer_price_up", "consumer_price_down"]
        worse, better = self._regime_rows.reindex(columns=columns).fillna(0).to_numpy().T
        return self._cube(worse), self._cube(better)

    def is_known(self, figure: str) -> Mask:
        """By point."""
        return np.asarray(np.isfinite(self.values(figure)).all(axis=(1, 2)))

    def contest(self, figure: str, option: Reinforcement) -> Contest:
        """Among one class, at the points where the figure is known."""
        # At one point, system cost ranks as the welfare gain does, and the gain is less blurred by rounding.
        figure = "welfare_gain" if figure == "system_cost" else figure
        scores, is_in = BETTER[figure] * self.values(figure), np.isin(self.plan.regimes, self.classes[option])
        rounding = _TIE * (1 + float(np.nanmax(np.abs(scores), initial=0)))
        loses, gains = self._moves(figure)
        whole = Contest(self.classes[option], scores[:, is_in], loses[:, is_in], gains[:, is_in], rounding)
        return whole.at(self.is_known(figure))

    def beside(self, figure: str, option: Reinforcement) -> pd.DataFrame:
        """By known point: the figure of each regime outside a class, less that of the best one in it."""
        means = pd.DataFrame(self.values(figure)[self.is_known(figure)].mean(axis=2), columns=self.plan.regimes)
        best = BETTER[figure] * (BETTER[figure] * means[self.classes[option]]).max(axis=1)
        return means.drop(columns=self.classes[option]).sub(best, axis=0)

    def extremes(self, key: str, figure: str) -> dict[str, tuple[list[str], list[str]]]:
        """By regime: the levels of a grid's input that are best or tie for it, and likewise those that are worst."""
        levels, scores = self.levels(key, 0), BETTER[figure] * self.values(figure)
        is_usable = self._like_for_like(key, scores)
        chosen = {
            label: points
            for at, label in enumerate(levels.labels)
            if (points := (levels.of_point == at) & is_usable).any()
        }
        if len(chosen) < 2:
            return {}
        # The levels take the place of the regimes, and the regimes that of the points.
        scores, loses, gains = (
            np.stack([cube[points].mean(axis=0) for points in chosen.values()], axis=1)
            for cube in (scores, *self._moves(figure))
        )
        labels, rounding = list(chosen), _TIE * (1 + np.abs(scores).max())
        best, worst = Contest(labels, scores, loses, gains, rounding), Contest(labels, -scores, gains, loses, rounding)
        return {
            regime: (list(compress(labels, at_best)), list(compress(labels, at_worst)))
            for regime, at_best, at_worst in zip(self.plan.regimes, best.may_be_best, worst.may_be_best, strict=True)
        }

    @cached_property
    def _draws(self) -> Ints:
        return np.array([one.point.draw for one in self.plan.points])

    def levels(self, key: str, most_bins: int) -> Levels:
        column, sample = inputs_table(self.plan)[column_of(key)], self.plan.experiment.sample
        is_numeric = column.dtype.kind in "if"
        if sample and key in sample.ranges and column.nunique() > most_bins:
            low, high = sample.ranges[key]
            if column.dtype.kind == "i":
                edges = np.ceil(np.linspace(low, high + 1, most_bins + 1))
                ends = [(f"{first:,.0f}", f"{after - 1:,.0f}") for first, after in pairwise(edges)]
            else:
                edges = np.linspace(low, high, most_bins + 1)
                digits = 1 - math.floor(math.log10(edges[1] - low))
                ends = list(pairwise(f"{round(edge, digits):,.10g}" for edge in edges.tolist()))
            codes = np.clip(np.searchsorted(edges, column, "right") - 1, 0, most_bins - 1)
            means = column.groupby(codes).mean().reindex(range(most_bins))
            return Levels(codes, [" to ".join(dict.fromkeys(pair)) for pair in ends], means.tolist())
        codes, found = pd.factorize(column, sort=is_numeric)
        labels = [f"{one:,.10g}" if is_numeric else str(one) for one in found.tolist()]
        return Levels(codes, labels, found.tolist() if is_numeric else [math.nan] * len(found))

    @cached_property
    def _is_independent(self) -> Mask:
        """Of each block of a Sobol sample, only the first and the last points are drawn afresh."""
        sample = self.plan.experiment.sample
        block = len(sample.ranges) + 2 if sample and sample.method == "sobol" else 1
        return np.isin(self._draws % block, (0, block - 1))

    @cached_property
    def _axes(self) -> dict[str, int]:
        """The length of each, in the order of the points. The sample's draws come after them."""
        experiment = self.plan.experiment
        keys = (key for key in self.plan.points[0].point.inputs if key not in experiment.sampled)
        return {key: len(experiment.grid.get(key) or experiment.cases) for key in keys}

    def _like_for_like(self, key: str, values: Floats) -> Mask:
        """So that each of an input's levels is a mean over the same other inputs. An empty level is passed over."""
        cube = np.isfinite(values).all(axis=(1, 2)).reshape(*self._axes.values(), -1)
        along = (list(self._axes).index(key),) if key in self._axes else tuple(range(len(self._axes)))
        is_empty = ~cube.any(axis=tuple(set(range(cube.ndim)) - set(along)), keepdims=True)
        return np.asarray(cube & (cube | is_empty).all(axis=along, keepdims=True)).ravel()

    @cached_property
    def responses(self) -> pd.DataFrame:
        rows, draws = [], len(set(self._draws[self._is_independent]))
        for key, figure in product(self.plan.experiment.inputs, self._tabled):
            levels, values = self.levels(key, int(np.clip(draws // 4, 2, 8))), self.values(figure)
            is_usable = self._is_independent & self._like_for_like(key, values)
            for at, (label, value) in enumerate(zip(levels.labels, levels.values, strict=True)):
                chosen = (levels.of_point == at) & is_usable
                if not chosen.any():
                    continue
                by_point = values[chosen].mean(axis=2)
                # The independent units are the sample's draws, or else the replications.
                units = pd.DataFrame(values[chosen].mean(axis=0).T)
                if self.plan.experiment.sample:
                    units = pd.DataFrame(by_point).groupby(self._draws[chosen]).mean()
                mean, half = units.mean(), half_width(units.std(), len(units))
                found = zip(
                    self.plan.regimes, mean, mean - half, mean + half, by_point.min(0), by_point.max(0), strict=True
                )
                rows += [(key, label, value, figure, *one, int(chosen.sum())) for one in found]
        heads = ["input", "level", "value", "figure", "case", "mean", "low", "high", "least", "most", "points"]
        return pd.DataFrame(rows, columns=heads)

    @cached_property
    def map_inputs(self) -> list[str]:
        return list(self.plan.experiment.map or self.plan.experiment.inputs[:2])

    @cached_property
    def map_levels(self) -> list[Levels]:
        """Across, and then up. With one input there is a single row."""
        sampled = len(set(self.map_inputs) & set(self.plan.experiment.sampled))
        bins = int(np.clip((len(set(self._draws[self._is_independent])) / 4) ** (1 / (sampled or 1)), 2, 8))
        whole = Levels(np.zeros(len(self.plan.points), dtype=np.int64), ["all"], [math.nan])
        return [*(self.levels(key, bins) for key in self.map_inputs), whole, whole][:2]

    def cells(self, figure: str) -> Iterator[tuple[str, str, Mask]]:
        """Each cell of the map, as its labels across and up, and which of the known points are in it."""
        across, up = self.map_levels
        cell_of = (across.of_point * len(up.labels) + up.of_point)[self.is_known(figure)]
        for place in np.unique(cell_of).tolist():
            x, y = divmod(place, len(up.labels))
            yield across.labels[x], up.labels[y], cell_of == place

    def _contests(self) -> Iterator[tuple[str, Reinforcement, Contest]]:
        for figure, option in product(self._tabled, self.ranked_classes):
            if figure in BETTER and self.is_known(figure).any():
                yield figure, option, self.contest(figure, option)

    @cached_property
    def winners(self) -> pd.DataFrame:
        rows = [
            (figure, x, y, *contest.at(points).winner(self.plan.is_random), int(points.sum()), str(option))
            for figure, option, contest in self._contests()
            for x, y, points in self.cells(figure)
        ]
        return pd.DataFrame(rows, columns=["figure", "across", "up", *Winner._fields, "points", "reinforcement"])

    @cached_property
    def regret(self) -> pd.DataFrame:
        rows = []
        for figure, option, contest in self._contests():
            is_alone = contest.is_best.sum(axis=1) == 1
            for regime, is_best, own in zip(contest.regimes, contest.is_best.T, contest.regrets.T, strict=True):
                shares = is_best.mean(), (is_best & is_alone).mean()
                sizes = own.mean(), np.quantile(own, 0.9), own.max()
                rows.append((figure, regime, *shares, *sizes, len(own), str(option)))
        heads = ["figure", "case", "best_share", "alone_share", "mean", "p90", "most", "points", "reinforcement"]
        return pd.DataFrame(rows, columns=heads)

    @cached_property
    def sobol(self) -> pd.DataFrame:
        """None where a point is missing, or where the figure never changes."""
        rows = []
        for figure in self._tabled:
            for regime, values in zip(self.plan.regimes, self.values(figure).mean(axis=2).T, strict=True):
                if np.isfinite(values).all():
                    indices = (
                        self._sampled_indices(values) if self.plan.experiment.sample else self._grid_indices(values)
                    )
                    rows += [(figure, regime, *one) for one in indices]
        return pd.DataFrame(rows, columns=["figure", "case", "input", "first", "first_ci95", "total", "total_ci95"])

    def _sampled_indices(self, values: Floats) -> list[tuple[object, ...]]:
        sample, by_draw = self.plan.experiment.sample, values.reshape(-1, self._draws.max() + 1).mean(axis=0)
        if not sample or sample.method != "sobol" or not _varies(by_draw):
            return []
        from SALib.analyze import sobol

        found = sobol.analyze(problem_of(sample), by_draw, calc_second_order=False, num_resamples=500, seed=1)
        return list(zip(sample.ranges, found["S1"], found["S1_conf"], found["ST"], found["ST_conf"], strict=True))

    def _grid_indices(self, values: Floats) -> list[tuple[object, ...]]:
        """On a whole grid the indices are exact, with each value as likely as any other."""
        keys = list(self._axes)
        if len(keys) < 2 or not _varies(values):
            return []
        cube = values.reshape(list(self._axes.values()))
        firsts = [cube.mean(axis=tuple(set(range(len(keys))) - {at})).var() for at in range(len(keys))]
        return [
            (key, first / cube.var(), math.nan, cube.var(axis=at).mean() / cube.var(), math.nan)
            for at, (key, first) in enumerate(zip(keys, firsts, strict=True))
        ]


def _varies(values: Floats) -> bool:
    return bool(np.ptp(values) > _TIE * (1 + np.abs(values).max()))
