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
_SIGNIFICANT_DIGITS = 6
"""A draw is rounded to this many digits of the width of its range."""

OrderedOverrides = tuple[tuple[str, object], ...]
"""Changes to a scenario, each a dotted key and its value, in the order in which they apply."""


@dataclass(frozen=True, eq=False)
class Point:
    """One combination of values of the experiment's inputs."""

    number: int
    """The point's place in the results, from 1."""
    inputs: Mapping[str, Any]
    """The value of each input."""
    draw: int
    """The point's place in the sample, from 0. It is 0 if there is no sample."""

    def overrides(self, experiment: Experiment) -> OrderedOverrides:
        """The changes that make this point's scenario: the experiment's `set`, the named case's, then the inputs."""
        case_changes = experiment.cases.get(self.inputs.get(NAMED_CASE, "")) or {}
        overrides = [*experiment.set.items(), *case_changes.items()]
        # Shorter keys go first, so that a whole section is set before any key within it.
        for key in sorted((key for key in self.inputs if key != NAMED_CASE), key=len):
            if self.inputs[key] is None:
                # On a grid, null means without the key, whether or not the scenario has it. Only a key that is there
                # can be removed, so it is first given a value.
                overrides.append((key, 0))
            overrides.append((key, self.inputs[key]))
        return tuple(overrides)

    def __str__(self) -> str:
        settings = ", ".join(f"{key}={as_setting(value)}" for key, value in self.inputs.items())
        return f"point {self.number} ({settings})" if settings else f"point {self.number}"


def count_points(experiment: Experiment) -> int:
    """Counts the points without making them, and refuses an experiment that has too many."""
    count = max(len(experiment.cases), 1) * math.prod(map(len, experiment.grid.values()))
    if sample := experiment.sample:
        count *= sample.points * sample.draws_per_block
    limits.within(count, _MOST_POINTS, "The experiment", "points", "Use a sample in place of a grid, or a smaller one.")
    return count


def points_of(experiment: Experiment, load: Callable[[OrderedOverrides], object]) -> list[Point]:
    """Lists the points. `load` loads the scenario with some changes, to show which sampled keys need whole numbers."""
    axes: dict[str, Any] = {NAMED_CASE: list(experiment.cases)} if experiment.cases else {}
    axes |= experiment.grid
    draws: list[dict[str, float]] = [{}]
    if sample := experiment.sample:
        first_cell = {key: values[0] for key, values in axes.items()}
        draws = _draws(sample, _whole_number_keys(experiment, sample, first_cell, load))
    points: list[Point] = []
    for values in product(*axes.values()):
        cell = dict(zip(axes, values, strict=True))
        for draw, drawn_inputs in enumerate(draws):
            points.append(Point(len(points) + 1, cell | drawn_inputs, draw))
    return points


def salib_problem(sample: Sample) -> dict[str, object]:
    """Describes the sample as SALib takes it, with each range running from 0 to 1."""
    if not find_spec("SALib"):
        raise InputError('A sample needs an extra. In the folder of gridentry, run: pip install ".[sensitivity]"')
    return {"num_vars": len(sample.ranges), "names": list(sample.ranges), "bounds": [[0, 1]] * len(sample.ranges)}


def _whole_number_keys(
    experiment: Experiment, sample: Sample, first_cell: dict[str, Any], load: Callable[[OrderedOverrides], object]
) -> set[str]:
    """Finds the sampled keys that take only whole numbers, by seeing whether the scenario refuses a half."""
    lows = {key: int(low) if low % 1 == 0 else low for key, (low, _) in sample.ranges.items()}

    def refuses_a_half(key: str) -> bool:
        trial = Point(1, first_cell | lows | {key: lows[key] + 0.5}, 0)
        try:
            load(trial.overrides(experiment))
        except InputError as error:
            return key in str(error) and ("a whole number" in str(error) or "has the year" in str(error))
        return False

    with_whole_ends = [key for key, (low, high) in sample.ranges.items() if low % 1 == 0 and high % 1 == 0]
    return {key for key in with_whole_ends if refuses_a_half(key)}


def _draws(sample: Sample, whole_number_keys: set[str]) -> list[dict[str, float]]:
    """The value of each sampled input, in each draw of the sample."""
    problem = salib_problem(sample)
    from SALib.sample import latin, sobol

    seed = sample.seed + 1  # SALib takes a seed of 0 as none.
    if sample.method == "sobol":
        shares = sobol.sample(problem, sample.points, calc_second_order=False, seed=seed)
    else:
        shares = latin.sample(problem, sample.points, seed=seed)
    columns: dict[str, list[float]] = {}
    for (key, (low, high)), share in zip(sample.ranges.items(), shares.T, strict=True):
        if key in whole_number_keys:
            columns[key] = np.minimum(low + share * (high + 1 - low), high).astype(int).tolist()
        else:
            decimals = _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(high - low))
            columns[key] = np.clip(np.round(low + share * (high - low), decimals), low, high).tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
