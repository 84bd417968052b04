"""Who is best, who ties and how far the rest are behind, at each of some points."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from abm.common.arrays import Flags, Floats
from experiments.common.replications import half_width
from experiments.common.ties import is_too_close


class Winner(NamedTuple):
    """Who wins on the mean over some points. The fields are columns of winners.csv, which docs/sweeps.md describes."""

    winner: str
    runner_up: str | None
    lead: float
    is_clear: bool
    share: float
    is_too_close: bool


@dataclass(frozen=True, eq=False)
class Standings:
    """How some rivals stand on one measure. The rivals are usually the regimes of one class.

    Each array that it is given is by point, rival and replication.
    """

    rivals: list[str]
    scores: Floats
    """The measure, with the sign that makes higher better."""
    one_project_loss: Floats
    """The most that one project more or less takes off each score."""
    one_project_gain: Floats
    """The most that one project more or less adds to each score."""
    rounding: float
    """Scores that differ by less than this are equal."""

    def at(self, is_included: Flags) -> Self:
        """The standings at only some of the points."""
        return replace(
            self,
            scores=self.scores[is_included],
            one_project_loss=self.one_project_loss[is_included],
            one_project_gain=self.one_project_gain[is_included],
        )

    def _mean_over_points(self) -> Self:
        """The standings at a single point, which is the mean of them all."""
        return replace(
            self,
            scores=self.scores.mean(axis=0, keepdims=True),
            one_project_loss=self.one_project_loss.mean(axis=0, keepdims=True),
            one_project_gain=self.one_project_gain.mean(axis=0, keepdims=True),
        )

    @property
    def point_count(self) -> int:
        return len(self.scores)

    @cached_property
    def gaps(self) -> Floats:
        """How far each rival is behind the leader, on the mean over replications, by point and rival."""
        means = self.scores.mean(axis=2)
        gaps = means.max(axis=1, keepdims=True) - means
        return np.where(gaps > self.rounding, gaps, 0.0)

    def _of_leader(self, values: Floats) -> Floats:
        """Picks each point's leader out of an array by point and rival, and keeps the rivals' axis to compare along."""
        return np.asarray(values[np.arange(self.point_count), self.gaps.argmin(axis=1)][:, None])

    @cached_property
    def is_best(self) -> Flags:
        """Whether a rival leads, or ties because one project could close its gap, by point and rival."""
        leader_loss = self._of_leader(self.one_project_loss.mean(axis=2))
        return is_too_close(self.gaps, leader_loss, self.one_project_gain.mean(axis=2))

    @property
    def regrets(self) -> Floats:
        """The gap to the leader, or zero for a rival that ties with it, by point and rival."""
        return np.where(self.is_best, 0.0, self.gaps)

    @property
    def too_close_count(self) -> int:
        """The number of points at which one project more or less could reverse the lead."""
        return int((self.is_best & (self.gaps > 0)).any(axis=1).sum())

    @cached_property
    def may_be_best(self) -> Flags:
        """Whether a rival is best, or the replications cannot tell it from the leader, by point and rival."""
        replications = self.scores.shape[2]
        if replications == 1:
            return self.is_best
        paired_leads = self._of_leader(self.scores) - self.scores
        is_within_chance = self.gaps <= half_width(paired_leads.std(axis=2, ddof=1), replications)
        return np.asarray(self.is_best | is_within_chance)

    @property
    def unclear_count(self) -> int:
        """The number of points at which chance could reverse the lead over a rival that does not tie."""
        return int((self.may_be_best & ~self.is_best).any(axis=1).sum())

    def winner(self, is_random: bool) -> Winner:
        """Who wins on the mean over the points. If chance moves the scores, one replication gives no clear winner."""
        mean = self._mean_over_points()
        scores, gaps, is_best = mean.scores[0], mean.gaps[0], mean.is_best[0]
        leader = int(gaps.argmin())
        runner_up, lead, is_clear = None, 0.0, True
        if not is_best.all():
            second = int(np.where(is_best, np.inf, gaps).argmin())
            runner_up, lead = self.rivals[second], float(gaps[second])
            # There is a row for each replication, and a column for each rival that is beaten.
            leads = pd.DataFrame((scores[leader] - scores[~is_best]).T)
            if len(leads) == 1:
                is_clear = not is_random
            else:
                is_clear = bool((leads.mean() > half_width(leads.std(), len(leads))).all())
        return Winner(
            winner=" = ".join(np.array(self.rivals)[is_best]),
            runner_up=runner_up,
            lead=lead,
            is_clear=is_clear,
            share=float(self.is_best[:, leader].mean()),
            is_too_close=mean.too_close_count > 0,
        )
