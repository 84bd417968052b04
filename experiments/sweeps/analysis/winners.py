"""Ranks the regimes of each class, for the tables of winners and of regret, and ranks the levels of an input."""

from collections.abc import Collection, Iterator
from itertools import compress, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.common.arrays import Floats
from experiments.sweeps.analysis.classes import RegimeClass
from experiments.sweeps.analysis.design import Design
from experiments.sweeps.analysis.measures import ROUNDING_SHARE, SIGN_OF_IMPROVEMENT, Measures
from experiments.sweeps.analysis.standings import Standings, Winner

_WINNERS_COLUMNS = ["figure", "across", "up", *Winner._fields, "points", "reinforcement"]
_REGRET_COLUMNS = ["figure", "case", "best_share", "alone_share", "mean", "p90", "most", "points", "reinforcement"]


class ExtremeLevels(NamedTuple):
    """The labels of an input's best levels and of its worst. There are several where they tie."""

    best: list[str]
    worst: list[str]


def standings_of(measures: Measures, measure: str, regimes: Collection[str]) -> Standings:
    """How some regimes stand against each other on a measure, at the points where it is known."""
    if measure == "system_cost":
        # At any one point, system cost ranks as the welfare gain does, and the gain is less blurred by rounding.
        measure = "welfare_gain"
    is_rival = [regime in regimes for regime in measures.plan.regimes]
    rivals = list(compress(measures.plan.regimes, is_rival))
    scores = measures.scores(measure)
    loss, gain = measures.one_project_effects(measure)
    rounding = ROUNDING_SHARE * (1 + float(np.nanmax(np.abs(scores), initial=0)))
    everywhere = Standings(rivals, scores[:, is_rival], loss[:, is_rival], gain[:, is_rival], rounding)
    return everywhere.at(measures.is_known(measure))


def _all_standings(measures: Measures) -> Iterator[tuple[str, RegimeClass, Standings]]:
    for measure, regime_class in product(measures.in_tables, measures.ranked_classes):
        if measure in SIGN_OF_IMPROVEMENT and measures.is_known(measure).any():
            yield measure, regime_class, standings_of(measures, measure, regime_class.regimes)


def winners_table(measures: Measures, design: Design) -> pd.DataFrame:
    """The table of winners.csv, with a row for each measure, class and cell of the map."""
    rows = []
    for measure, regime_class, standings in _all_standings(measures):
        for across, up, is_in_cell in design.map_cells(measures.is_known(measure)):
            winner = standings.at(is_in_cell).winner(measures.plan.is_random)
            rows.append((measure, across, up, *winner, int(is_in_cell.sum()), regime_class.label))
    return pd.DataFrame(rows, columns=_WINNERS_COLUMNS)


def regret_table(measures: Measures) -> pd.DataFrame:
    """The table of regret.csv, with a row for each measure and each regime that is ranked."""
    rows = []
    for measure, regime_class, standings in _all_standings(measures):
        has_one_best = standings.is_best.sum(axis=1) == 1
        for regime, is_best, regrets in zip(standings.rivals, standings.is_best.T, standings.regrets.T, strict=True):
            rows.append(
                {
                    "figure": measure,
                    "case": regime,
                    "best_share": is_best.mean(),
                    "alone_share": (is_best & has_one_best).mean(),
                    "mean": regrets.mean(),
                    "p90": np.quantile(regrets, 0.9),
                    "most": regrets.max(),
                    "points": len(regrets),
                    "reinforcement": regime_class.label,
                }
            )
    return pd.DataFrame(rows, columns=_REGRET_COLUMNS)


def gaps_from_class(measures: Measures, measure: str, regime_class: RegimeClass) -> pd.DataFrame:
    """The measure under each regime outside a class, less that under the best one in it, at each known point."""
    regimes, sign = list(regime_class.regimes), SIGN_OF_IMPROVEMENT[measure]
    known_values = measures.values(measure)[measures.is_known(measure)]
    means = pd.DataFrame(known_values.mean(axis=2), columns=measures.plan.regimes)
    best_in_class = sign * (sign * means[regimes]).max(axis=1)
    return means.drop(columns=regimes).sub(best_in_class, axis=0)


def extreme_levels(measures: Measures, design: Design, key: str, measure: str) -> dict[str, ExtremeLevels]:
    """The best and worst levels of an input on the grid, under each regime. It is empty unless two levels are known."""
    levels = design.levels(key)
    is_usable = design.like_for_like(key, measures.is_known(measure))
    points_by_label = {}
    for index, label in enumerate(levels.labels):
        is_at_level = (levels.of_point == index) & is_usable
        if is_at_level.any():
            points_by_label[label] = is_at_level
    if len(points_by_label) < 2:
        return {}

    def level_means(values: Floats) -> Floats:
        """The means by regime, level and replication. So in the standings, levels are rivals and regimes are points."""
        return np.stack([values[is_at_level].mean(axis=0) for is_at_level in points_by_label.values()], axis=1)

    labels = list(points_by_label)
    scores = level_means(measures.scores(measure))
    loss, gain = map(level_means, measures.one_project_effects(measure))
    rounding = ROUNDING_SHARE * (1 + np.abs(scores).max())
    may_be_best = Standings(labels, scores, loss, gain, rounding).may_be_best
    may_be_worst = Standings(labels, -scores, gain, loss, rounding).may_be_best
    return {
        regime: ExtremeLevels(list(compress(labels, may_be_best[index])), list(compress(labels, may_be_worst[index])))
        for index, regime in enumerate(measures.plan.regimes)
    }
