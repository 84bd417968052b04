"""Sobol indices: the share of a measure's variance that each input explains, alone (first) and in all (total)."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.common.arrays import Floats
from experiments.sweeps.analysis.design import Design
from experiments.sweeps.analysis.measures import Measures, varies
from experiments.sweeps.experiment import Sample
from experiments.sweeps.points import salib_problem

_BOOTSTRAP_RESAMPLES = 500
_BOOTSTRAP_SEED = 1


class _SobolIndices(NamedTuple):
    """One input's indices, with half the width of each one's 95% interval. The fields are columns of sobol.csv."""

    input: str
    first: float
    first_ci95: float
    total: float
    total_ci95: float


def sobol_table(measures: Measures, design: Design) -> pd.DataFrame:
    """The table of sobol.csv. A measure has no rows for a regime if a point is missing, or if it never changes."""
    sample = measures.plan.experiment.sample
    rows = []
    for measure in measures.in_tables:
        for regime, by_point in zip(measures.plan.regimes, measures.values(measure).mean(axis=2).T, strict=True):
            if np.isfinite(by_point).all():
                by_input = _from_sample(sample, design, by_point) if sample else _from_grid(design, by_point)
                rows += [(measure, regime, *indices) for indices in by_input]
    return pd.DataFrame(rows, columns=["figure", "case", *_SobolIndices._fields])


def _from_sample(sample: Sample, design: Design, by_point: Floats) -> list[_SobolIndices]:
    """SALib's estimates for the sampled inputs, on the mean over any grid. A Latin hypercube gives none."""
    by_draw = by_point.reshape(-1, design.draws.max() + 1).mean(axis=0)
    if sample.method != "sobol" or not varies(by_draw):
        return []
    from SALib.analyze import sobol

    estimates = sobol.analyze(
        salib_problem(sample),
        by_draw,
        calc_second_order=False,
        num_resamples=_BOOTSTRAP_RESAMPLES,
        seed=_BOOTSTRAP_SEED,
    )
    rows = zip(sample.ranges, estimates["S1"], estimates["S1_conf"], estimates["ST"], estimates["ST_conf"], strict=True)
    return [_SobolIndices(*row) for row in rows]


def _from_grid(design: Design, by_point: Floats) -> list[_SobolIndices]:
    """The exact indices on a whole grid of two inputs or more, with each value as likely as any other."""
    if len(design.axes) < 2 or not varies(by_point):
        return []
    grid = by_point.reshape(list(design.axes.values()))
    by_input = []
    for axis, key in enumerate(design.axes):
        other_axes = tuple(set(range(grid.ndim)) - {axis})
        first = grid.mean(axis=other_axes).var() / grid.var()
        total = grid.var(axis=axis).mean() / grid.var()
        by_input.append(_SobolIndices(key, first, math.nan, total, math.nan))
    return by_input
