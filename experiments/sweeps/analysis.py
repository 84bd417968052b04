"""What a sweep's results show: responses, winners, regret and Sobol indices. docs/sweeps.md defines each."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.arrays import Floats, Ints
from experiments.intervals import half_width
from experiments.sweeps.plan import Plan
from experiments.sweeps.points import problem_of
from experiments.sweeps.table import column_of, inputs_table

FIGURES = ("welfare_gain", "consumer_price", "new_mw")
BETTER = {"welfare_gain": 1, "consumer_price": -1}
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
    def misses_target(self) -> NDArray[np.bool_]:
        """By point and regime."""
        has_auction = np.array([one.auctioned for one in self.plan.points])
        is_met = self._cube(self._regime_rows["stopped_by"].fillna("target") == "target").all(axis=2)
        return np.asarray(has_auction & ~is_met)

    @cached_property
    def is_compared(self) -> NDArray[np.bool_]:
        """By point: whether every regime ran, and met any target. Others would make the means unlike."""
        has_failed = self._cube(self._regime_rows["error"].notna()).any(axis=(1, 2))
        return np.asarray(~has_failed & ~self.misses_target.any(axis=1))

    def values(self, figure: str) -> Floats:
        return np.where(self.is_compared[:, None, None], self._cube(self._regime_rows[figure]), np.nan)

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
    def _is_independent(self) -> NDArray[np.bool_]:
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

    def _like_for_like(self, key: str, values: Floats) -> NDArray[np.bool_]:
        """So that each of an input's levels is a mean over the same other inputs. An empty level is passed over."""
        cube = np.isfinite(values).all(axis=(1, 2)).reshape(*self._axes.values(), -1)
        along = (list(self._axes).index(key),) if key in self._axes else tuple(range(len(self._axes)))
        is_empty = ~cube.any(axis=tuple(set(range(cube.ndim)) - set(along)), keepdims=True)
        return np.asarray(cube & (cube | is_empty).all(axis=along, keepdims=True)).ravel()

    @cached_property
    def responses(self) -> pd.DataFrame:
        rows, draws = [], len(set(self._draws[self._is_independent]))
        for key, figure in product(self.plan.experiment.inputs, FIGURES):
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

    def _scores(self, figure: str) -> tuple[Floats, float]:
        """Higher is better. With the least difference that is not rounding."""
        scores = BETTER[figure] * self.values(figure)
        return scores, _TIE * (1 + float(np.nanmax(np.abs(scores), initial=0)))

    @cached_property
    def winners(self) -> pd.DataFrame:
        rows, (across, up) = [], self.map_levels
        for figure in BETTER:
            scores, tie = self._scores(figure)
            is_known = np.isfinite(scores).all(axis=(1, 2))
            cell_of = np.where(is_known, across.of_point * len(up.labels) + up.of_point, -1)
            for place in np.unique(cell_of[is_known]).tolist():
                (x, y), cell = divmod(place, len(up.labels)), scores[cell_of == place]
                rows.append((figure, across.labels[x], up.labels[y], *self._winner(cell, tie), len(cell)))
        heads = ["figure", "across", "up", "winner", "runner_up", "lead", "is_clear", "share", "points"]
        return pd.DataFrame(rows, columns=heads)

    def _winner(self, scores: Floats, tie: float) -> tuple[object, ...]:
        regimes, means, by_point = np.array(self.plan.regimes), scores.mean(axis=(0, 2)), scores.mean(axis=2)
        first, is_best = int(means.argmax()), means >= means.max() - tie
        share = float(np.mean(by_point[:, first] >= by_point.max(axis=1) - tie))
        if is_best.all():
            return " = ".join(regimes), None, 0.0, True, share
        second = int(np.where(is_best, -np.inf, means).argmax())
        leads = pd.DataFrame((scores[:, [first]] - scores[:, ~is_best]).mean(axis=0).T)
        is_clear = (
            not self.plan.is_random if len(leads) == 1 else (leads.mean() > half_width(leads.std(), len(leads))).all()
        )
        return " = ".join(regimes[is_best]), regimes[second], means[first] - means[second], bool(is_clear), share

    def unclear_points(self, figure: str) -> int:
        """At how many the replications cannot tell the best regime from one that it leads."""
        (scores, tie), replications = self._scores(figure), len(self.plan.seeds)
        if replications == 1:
            return 0
        scores = scores[np.isfinite(scores).all(axis=(1, 2))]
        leads = scores[np.arange(len(scores)), scores.mean(axis=2).argmax(axis=1)][:, None] - scores
        mean, half = leads.mean(axis=2), half_width(leads.std(axis=2, ddof=1), replications)
        return int(((mean > tie) & (mean <= half)).any(axis=1).sum())

    @cached_property
    def regret(self) -> pd.DataFrame:
        rows = []
        for figure in BETTER:
            scores, tie = self._scores(figure)
            by_point = scores.mean(axis=2)[np.isfinite(scores).all(axis=(1, 2))]
            regrets = by_point.max(axis=1, keepdims=True) - by_point
            is_alone = (regrets <= tie).sum(axis=1) == 1
            for regime, own in zip(self.plan.regimes, np.where(regrets > tie, regrets, 0).T, strict=True):
                if len(own):
                    shares = np.mean(own == 0), np.mean((own == 0) & is_alone)
                    rows.append((figure, regime, *shares, own.mean(), np.quantile(own, 0.9), own.max(), len(own)))
        return pd.DataFrame(
            rows, columns=["figure", "case", "best_share", "alone_share", "mean", "p90", "most", "points"]
        )

    @cached_property
    def sobol(self) -> pd.DataFrame:
        """None where a point is missing, or where the figure never changes."""
        rows = []
        for figure in FIGURES:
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
