"""How each measure responds to each input, on the mean over the other inputs."""

from itertools import product

import pandas as pd

from abm.common.arrays import Flags, Floats
from experiments.common.replications import half_width
from experiments.sweeps.analysis.design import Design
from experiments.sweeps.analysis.measures import Measures

_COLUMNS = ["input", "level", "value", "figure", "case", "mean", "low", "high", "least", "most", "points"]


def responses_table(measures: Measures, design: Design) -> pd.DataFrame:
    """The table of responses.csv, with a row for each input, measure, level and regime."""
    rows = []
    for key, measure in product(measures.plan.experiment.inputs, measures.in_tables):
        levels = design.levels(key)
        values = measures.values(measure)
        is_usable = design.is_independent & design.like_for_like(key, measures.is_known(measure))
        for index, (label, value) in enumerate(zip(levels.labels, levels.values, strict=True)):
            is_at_level = (levels.of_point == index) & is_usable
            if is_at_level.any():
                point_count = int(is_at_level.sum())
                for statistics in _statistics_by_regime(design, values, is_at_level):
                    rows.append((key, label, value, measure, *statistics, point_count))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _statistics_by_regime(design: Design, values: Floats, is_at_level: Flags) -> list[tuple[object, ...]]:
    """Each regime's name, its mean at one level, that mean's 95% interval, and its least and most at any point."""
    by_point = values[is_at_level].mean(axis=2)
    # The interval needs independent observations. They are the sample's draws, or else the replications.
    if design.plan.experiment.sample:
        observations = pd.DataFrame(by_point).groupby(design.draws[is_at_level]).mean()
    else:
        observations = pd.DataFrame(values[is_at_level].mean(axis=0).T)
    mean = observations.mean()
    half = half_width(observations.std(), len(observations))
    least, most = by_point.min(axis=0), by_point.max(axis=0)
    return list(zip(design.plan.regimes, mean, mean - half, mean + half, least, most, strict=True))
