"""The points of an experiment: every named case, with every cell of the grid, with every draw of the sample."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np

from abm import InputError
from abm.common import limits
from abm.scenario.files.document import as_setting
from experiments.sweeps.experiment import NAMED_CASE, Experiment, Sample

_MOST_POINTS = 1_000_000
Overrides = tuple[tuple[str, object], ...]


@dataclass(frozen=True, eq=False)
class Point:
    number: int
    inputs: Mapping[str, Any]
    """The value of each thing that is varied."""
    draw: int
    """Its place in the sample, from 0."""

    def overrides(self, experiment: Experiment) -> Overrides:
        """In the order in which they apply. A whole section goes before any key within it."""
        own = sorted(
            ((key, value) for key, value in self.inputs.items() if key != NAMED_CASE), key=lambda one: len(one[0])
        )
        case = experiment.cases.get(self.inputs.get(NAMED_CASE, "")) or {}
        # On a grid, null means without the key, whether or not the scenario has it. Only what is there can be removed.
        steps = ((key, to) for key, value in own for to in ((0, None) if value is None else (value,)))
        return (*experiment.set.items(), *case.items(), *steps)

    def __str__(self) -> str:
        settings = ", ".join(f"{key}={as_setting(value)}" for key, value in self.inputs.items())
        return f"point {self.number}" + f" ({settings})" * bool(settings)


def count_points(experiment: Experiment) -> int:
    count = max(len(experiment.cases), 1) * math.prod(map(len, experiment.grid.values()))
    if sample := experiment.sample:
        count *= sample.points * (len(sample.ranges) + 2 if sample.method == "sobol" else 1)
    limits.within(count, _MOST_POINTS, "The experiment", "points", "Use a sample in place of a grid, or a smaller one.")
    return count


def points_of(experiment: Experiment, check: Callable[[Overrides], object]) -> list[Point]:
    """`check` loads a scenario. It shows which sampled keys take only whole numbers."""
    axes: dict[str, Any] = ({NAMED_CASE: list(experiment.cases)} if experiment.cases else {}) | experiment.grid
    sample, draws = experiment.sample, [dict[str, float]()]
    if sample:
        first = {key: values[0] for key, values in axes.items()} | {
            key: _tidy(low) for key, (low, _) in sample.ranges.items()
        }

        def is_whole(key: str) -> bool:
            try:
                check(Point(1, first | {key: first[key] + 0.5}, 0).overrides(experiment))
            except InputError as error:
                return key in str(error) and ("a whole number" in str(error) or "has the year" in str(error))
            return False

        draws = _draws(
            sample, {key for key, ends in sample.ranges.items() if not any(end % 1 for end in ends) and is_whole(key)}
        )
    cells = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    return [
        Point(number, cell | draw, place)
        for number, (cell, (place, draw)) in enumerate(product(cells, enumerate(draws)), start=1)
    ]


def problem_of(sample: Sample) -> dict[str, object]:
    """As SALib takes it, with each range running from 0 to 1."""
    if not find_spec("SALib"):
        raise InputError('A sample needs an extra. In the folder of gridentry, run: pip install ".[sensitivity]"')
    return {"num_vars": len(sample.ranges), "names": list(sample.ranges), "bounds": [[0, 1]] * len(sample.ranges)}


def _draws(sample: Sample, whole: set[str]) -> list[dict[str, float]]:
    problem = problem_of(sample)
    from SALib.sample import latin, sobol

    # SALib takes a seed of 0 as none.
    if sample.method == "sobol":
        shares = sobol.sample(problem, sample.points, calc_second_order=False, seed=sample.seed + 1)
    else:
        shares = latin.sample(problem, sample.points, seed=sample.seed + 1)
    columns: dict[str, list[float]] = {}
    for (key, (low, high)), share in zip(sample.ranges.items(), shares.T, strict=True):
        if key in whole:
            columns[key] = np.minimum(low + share * (high + 1 - low), high).astype(int).tolist()
        else:
            digits = 5 - math.floor(math.log10(high - low))
            columns[key] = np.clip(np.round(low + share * (high - low), digits), low, high).tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _tidy(value: float) -> float:
    return int(value) if value % 1 == 0 else value
