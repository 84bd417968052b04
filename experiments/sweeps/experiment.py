"""The keys of an experiment file, and how the file is read and checked."""

import hashlib
import json
import os
from collections.abc import Mapping
from itertools import permutations, product
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from abm import InputError
from abm.common.errors import suggest
from abm.common.fields import Count, Flag, Name, Number, Section
from abm.scenario.checks.key_types import parsed
from abm.scenario.checks.validation import check_format
from abm.scenario.files.document import Document
from abm.scenario.load import read_document

FORMAT = 1
NAMED_CASE = "named_case"
"""The name of the input whose values are the experiment's named cases."""
_MOST_VALUES_CHECKED_FOR_REPEATS = 5000
"""A grid's values may be whole sections, which cannot be hashed, so each is compared with all that come before it."""

ExperimentSource = str | os.PathLike[str] | Mapping[str, object]
"""The path of an experiment file, or the keys that such a file would hold."""
Seed = Annotated[int, Field(strict=True, ge=0)]


class Sample(Section):
    """The `sample` section, which draws some inputs evenly from their ranges."""

    method: Literal["latin_hypercube", "sobol"]
    points: Annotated[Count, Field(ge=2, le=100_000)]
    ranges: Annotated[dict[Name, Annotated[tuple[Number, ...], Field(min_length=2, max_length=2)]], Field(min_length=1)]
    seed: Seed = 0

    @property
    def draws_per_block(self) -> int:
        """The number of draws that each of `points` becomes. For k inputs, a Sobol sample takes k + 2."""
        return len(self.ranges) + 2 if self.method == "sobol" else 1


class Experiment(Section):
    """The keys of an experiment file. docs/sweeps.md gives the meaning of each."""

    format: Annotated[int, Field(strict=True)]
    name: Name | None = None
    scenario: Name
    set: dict[Name, Any] = Field(default_factory=dict)
    regimes: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    benchmarks: Flag = True
    replications: Annotated[Count, Field(le=100_000)] = 1
    seed: Seed = 0
    cases: dict[Name, dict[Name, Any] | None] = Field(default_factory=dict)
    grid: dict[Name, Annotated[tuple[Any, ...], Field(min_length=1)]] = Field(default_factory=dict)
    sample: Sample | None = None
    map: Annotated[tuple[Name, ...], Field(min_length=1, max_length=2)] | None = None

    @property
    def sampled(self) -> list[str]:
        """The inputs that are drawn from a range."""
        return list(self.sample.ranges) if self.sample else []

    @property
    def inputs(self) -> list[str]:
        """The names of all that is varied. The named cases count as one input."""
        keys = [*self.grid, *self.sampled]
        return [*keys, NAMED_CASE] if self.cases else keys


def read_experiment(source: ExperimentSource) -> tuple[Experiment, Document, Path]:
    """Returns the checked experiment, the document that can name the line of a fault, and the file's path.

    An experiment that is given as keys has no file. It gets a path in the working folder, named by a hash of the keys.
    """
    if isinstance(source, Mapping):
        text = json.dumps({"format": FORMAT, **source}, default=_as_json_value)
        path = Path(f"sweep-{hashlib.sha256(text.encode()).hexdigest()[:8]}")
        document = Document(text, "The experiment")
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        document = read_document(path)
    else:
        raise InputError(f"A sweep needs an experiment's file or its keys, not a {type(source).__name__}.")
    check_format(document, FORMAT)
    if "zones" in document.data:
        raise InputError(f"{document.name} is a scenario. Name it under `scenario` in an experiment file.")
    _turn_listed_cases_into_mapping(document)
    experiment = parsed(document, Experiment)
    _check_cases(document, experiment)
    _check_grid(document, experiment)
    if experiment.sample:
        _check_sample(document, experiment.sample)
    _check_nothing_is_overwritten(document, experiment)
    _check_map(document, experiment)
    return experiment, document, path


def _as_json_value(value: object) -> object:
    """Converts a value that is natural in Python but that JSON lacks, such as an array, a range or a path."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "terms"):
        raise InputError("A sweep takes regimes by name. Define your own under `regimes` in the scenario.")
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def _turn_listed_cases_into_mapping(document: Document) -> None:
    """Rewrites `cases: [{name: NAME, set: CHANGES}]` as `cases: {NAME: CHANGES}`, since a file may use either."""
    entries = document.data.get("cases")
    if not isinstance(entries, list):
        return
    cases = {}
    for index, case in enumerate(entries):
        place = ("cases", str(index))
        if not isinstance(case, dict) or "name" not in case or set(case) - {"name", "set"}:
            raise document.fault(place, "should be like {name: wide, set: {links.B6.capacity_mw: 9000}}.")
        if str(case["name"]) in cases:
            raise document.fault(place, f'has the name "{case["name"]}" again. Give each its own.')
        cases[str(case["name"])] = case.get("set")
    document.data["cases"] = cases


def _check_cases(document: Document, experiment: Experiment) -> None:
    if NAMED_CASE in (*experiment.grid, *experiment.sampled):
        raise InputError(
            f"{document.name}: {NAMED_CASE} is not a key of a scenario. List the named cases under `cases`."
        )
    for name, changes in experiment.cases.items():
        if changes and "set" in changes:
            raise document.fault(
                ("cases", name, "set"), "is not needed. Put the changes directly under the case's name."
            )


def _check_grid(document: Document, experiment: Experiment) -> None:
    for key, values in experiment.grid.items():
        for index, value in enumerate(values[:_MOST_VALUES_CHECKED_FOR_REPEATS]):
            if value in values[:index]:
                raise document.fault(("grid", key), f"has {value} twice. List each value once.")


def _check_sample(document: Document, sample: Sample) -> None:
    for key, (low, high) in sample.ranges.items():
        if low >= high:
            raise document.fault(("sample", "ranges", key), "must be [low, high], with the first below the second.")
    is_power_of_two = sample.points.bit_count() == 1
    if sample.method == "sobol" and not is_power_of_two:
        next_power = 2 ** sample.points.bit_length()
        raise document.fault(
            ("sample", "points"), f"is {sample.points}. Sobol needs a power of 2, such as {next_power}."
        )


def _check_nothing_is_overwritten(document: Document, experiment: Experiment) -> None:
    """Refuses a key that is both on the grid and sampled, and a named case's change that an input would undo."""
    # Each of these is a place in the experiment file. Its last item is a dotted key of the scenario.
    varied: list[tuple[str, ...]] = [("grid", key) for key in experiment.grid]
    varied += [("sample", "ranges", key) for key in experiment.sampled]
    set_by_cases = [("cases", name, key) for name, changes in experiment.cases.items() for key in changes or ()]

    def overwritten(place: tuple[str, ...], by: tuple[str, ...]) -> InputError:
        return document.fault(place, f"is overwritten by {'.'.join(by)}. Vary it in one place.")

    for first, second in permutations(varied, 2):
        if first[-1] == second[-1]:
            raise overwritten(second, by=first)
    for varied_place, case_place in product(varied, set_by_cases):
        varied_key, case_key = varied_place[-1], case_place[-1]
        if case_key == varied_key or case_key.startswith(f"{varied_key}."):
            raise overwritten(case_place, by=varied_place)


def _check_map(document: Document, experiment: Experiment) -> None:
    if not experiment.map:
        return
    for key in experiment.map:
        if key not in experiment.inputs:
            raise document.fault(("map",), f'has "{key}", which is not varied. {suggest(key, experiment.inputs)}')
    if len(set(experiment.map)) < len(experiment.map):
        raise document.fault(("map",), "names one input twice. Give two.")
