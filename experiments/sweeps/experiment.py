"""The keys of an experiment file."""

import hashlib
import json
import os
from collections.abc import Mapping
from itertools import permutations
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from abm import InputError
from abm.common.errors import suggest
from abm.common.fields import Count, Flag, Name, Number, Section
from abm.scenario.checks.validation import check_format, parsed
from abm.scenario.files.document import Document
from abm.scenario.load import read_document

FORMAT = 1
NAMED_CASE = "named_case"
Source = str | os.PathLike[str] | Mapping[str, object]
Seed = Annotated[int, Field(strict=True, ge=0)]


class Sample(Section):
    method: Literal["latin_hypercube", "sobol"]
    points: Annotated[Count, Field(ge=2, le=100_000)]
    ranges: Annotated[dict[Name, Annotated[tuple[Number, ...], Field(min_length=2, max_length=2)]], Field(min_length=1)]
    seed: Seed = 0


class Experiment(Section):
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
        return list(self.sample.ranges) if self.sample else []

    @property
    def inputs(self) -> list[str]:
        """All that is varied. The named cases count as one."""
        return [*self.grid, *self.sampled, *[NAMED_CASE] * bool(self.cases)]


def read_experiment(source: Source) -> tuple[Experiment, Document, Path]:
    """With the path that it came from. One given as keys has its paths from the working folder."""
    if isinstance(source, Mapping):
        text = json.dumps({"format": FORMAT, **source}, default=_plain)
        path, document = (
            Path(f"sweep-{hashlib.sha256(text.encode()).hexdigest()[:8]}"),
            Document(text, "The experiment"),
        )
    elif isinstance(source, str | os.PathLike):
        document = read_document(path := Path(source))
    else:
        raise InputError(f"A sweep needs an experiment's file or its keys, not a {type(source).__name__}.")
    check_format(document, FORMAT)
    if "zones" in document.data:
        raise InputError(f"{document.name} is a scenario. Name it under `scenario` in an experiment file.")
    _read_cases_from_list(document)
    experiment = parsed(document, Experiment)
    _check(document, experiment)
    return experiment, document, path


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "terms"):
        raise InputError("A sweep takes regimes by name. Define your own under `regimes` in the scenario.")
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def _read_cases_from_list(document: Document) -> None:
    """Each entry has a `name`, and its changes under `set`."""
    if isinstance(listed := document.data.get("cases"), list):
        cases = {}
        for at, case in enumerate(listed):
            if not isinstance(case, dict) or "name" not in case or set(case) - {"name", "set"}:
                raise document.fault(
                    ("cases", str(at)), "should be like {name: wide, set: {links.B6.capacity_mw: 9000}}."
                )
            if str(case["name"]) in cases:
                raise document.fault(("cases", str(at)), f'has the name "{case["name"]}" again. Give each its own.')
            cases[str(case["name"])] = case.get("set")
        document.data["cases"] = cases


def _check(document: Document, experiment: Experiment) -> None:
    if NAMED_CASE in (*experiment.grid, *experiment.sampled):
        raise InputError(
            f"{document.name}: {NAMED_CASE} is not a key of a scenario. List the named cases under `cases`."
        )
    for name, keys in experiment.cases.items():
        if "set" in (keys or ()):
            raise document.fault(
                ("cases", name, "set"), "is not needed. Put the changes directly under the case's name."
            )
    for key, values in experiment.grid.items():
        if repeated := [value for at, value in enumerate(values[:5000]) if value in values[:at]]:
            raise document.fault(("grid", key), f"has {repeated[0]} twice. List each value once.")
    if sample := experiment.sample:
        for key, (low, high) in sample.ranges.items():
            if low >= high:
                raise document.fault(("sample", "ranges", key), "must be [low, high], with the first below the second.")
        if sample.method == "sobol" and sample.points & (sample.points - 1):
            nearest = 2 ** sample.points.bit_length()
            raise document.fault(
                ("sample", "points"), f"is {sample.points}. Sobol needs a power of 2, such as {nearest}."
            )
    varied = [*(("grid", key) for key in experiment.grid), *(("sample", "ranges", key) for key in experiment.sampled)]
    fixed = [("cases", name, key) for name, keys in experiment.cases.items() for key in keys or ()]
    for whole, part in [*permutations(varied, 2), *((one, other) for one in varied for other in fixed)]:
        if f"{part[-1]}.".startswith(f"{whole[-1]}.") and (part in fixed or part[-1] == whole[-1]):
            raise document.fault(part, f"is overwritten by {'.'.join(whole)}. Vary it in one place.")
    for key in experiment.map or ():
        if key not in experiment.inputs:
            raise document.fault(("map",), f'has "{key}", which is not varied. {suggest(key, experiment.inputs)}')
    if experiment.map and len(set(experiment.map)) < len(experiment.map):
        raise document.fault(("map",), "names one input twice. Give two.")
