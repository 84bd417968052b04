"""Who wins, who ties and what the rest lose, among regimes that had the same option for the grid."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from abm.common.arrays import Floats
from experiments.common.replications import half_width
from experiments.common.ties import is_too_close

Mask = NDArray[np.bool_]


class Winner(NamedTuple):
    """The columns of winners.csv that docs/sweeps.md describes."""

    winner: str
    runner_up: str | None
    lead: float
    is_clear: bool
    share: float
    is_too_close: bool


@dataclass(frozen=True, eq=False)
class Contest:
    """One figure of some regimes, at the points where all have it. Each array is by point, regime and replication."""

    regimes: list[str]
    scores: Floats
    """Higher is better."""
    loses: Floats
    """The most that one project more or less takes off a score."""
    gains: Floats
    """The most that it adds."""
    rounding: float
    """Scores that differ by less than this are equal."""

    def at(self, points: Mask) -> Self:
        return replace(self, scores=self.scores[points], loses=self.loses[points], gains=self.gains[points])

    @cached_property
    def gaps(self) -> Floats:
        """By point and regime: how far it is behind the best, on the mean over replications."""
        means = self.scores.mean(axis=2)
        gaps = means.max(axis=1, keepdims=True) - means
        return np.where(gaps > self.rounding, gaps, 0.0)

    @cached_property
    def is_best(self) -> Mask:
        """By point and regime: whether it is the best, or ties with it."""
        leader_loses = np.take_along_axis(self.loses.mean(axis=2), self.gaps.argmin(axis=1)[:, None], axis=1)
        return is_too_close(self.gaps, leader_loses, self.gains.mean(axis=2))

    @property
    def regrets(self) -> Floats:
        """By point and regime: the gap to the best, which is none where they tie."""
        return np.where(self.is_best, 0.0, self.gaps)

    @property
    def close_points(self) -> int:
        """At how many points one project more or less could reverse the lead."""
        return int((self.is_best & (self.gaps > 0)).any(axis=1).sum())

    @cached_property
    def may_be_best(self) -> Mask:
        """By point and regime: whether it is best or ties, or the replications cannot tell it from the best."""
        if (replications := self.scores.shape[2]) == 1:
            return self.is_best
        leads = self.scores[np.arange(len(self.scores)), self.gaps.argmin(axis=1)][:, None] - self.scores
        return np.asarray(self.is_best | (self.gaps <= half_width(leads.std(axis=2, ddof=1), replications)))

    @property
    def unclear_points(self) -> int:
        """At how many points chance could reverse the lead over a regime that does not tie."""
        return int((self.may_be_best & ~self.is_best).any(axis=1).sum())

    def winner(self, is_random: bool) -> Winner:
        """On the mean over the points."""
        scores, loses, gains = (one.mean(axis=0, keepdims=True) for one in (self.scores, self.loses, self.gains))
        whole, regimes = replace(self, scores=scores, loses=loses, gains=gains), np.array(self.regimes)
        gaps, is_best = whole.gaps[0], whole.is_best[0]
        first, is_close = int(gaps.argmin()), bool(whole.close_points)
        best, share = " = ".join(regimes[is_best]), float(self.is_best[:, first].mean())
        if is_best.all():
            return Winner(best, None, 0.0, True, share, is_close)
        second = int(np.where(is_best, np.inf, gaps).argmin())
        leads = pd.DataFrame((whole.scores[0, first] - whole.scores[0, ~is_best]).T)
        is_clear = not is_random if len(leads) == 1 else (leads.mean() > half_width(leads.std(), len(leads))).all()
        return Winner(best, self.regimes[second], float(gaps[second]), bool(is_clear), share, is_close)
