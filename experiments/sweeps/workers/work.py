"""Makes one run in a worker. A worker is sent all that it needs, so it reads no data file and writes nothing."""

import copy
import hashlib
import pickle
import threading
import time
import traceback
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from abm import EntryModel, InputError, Scenario
from abm.scenario.files.document import Document
from abm.scenario.hourly.cache import DataCache
from abm.scenario.load import scenario_of
from experiments.common.workers import one_thread
from experiments.comparison import gathering
from experiments.equilibria.benchmark import Benchmark
from experiments.equilibria.cases import BENCHMARKS, benchmark_of, equilibrium, no_entry
from experiments.output.tables import rounded_row
from experiments.sweeps.points import OrderedOverrides

RunOutcome = dict[str, Any]
"""What came of a run, as the cache holds it.

A finished run has `row`, which is its row of the summary, and `seconds`. A failed run has `error`, and `traceback`
unless its process died.
"""
_LONGEST_ERROR = 1000
"""An error's message is cut to this many characters."""
_MODEL_CODE = (
    "abm",
    "regimes",
    "experiments/equilibria",
    "experiments/comparison/gathering.py",
    "experiments/output/tables.py",
    "experiments/sweeps/workers/work.py",
)
"""The folders and files whose code decides a run's result. An edit to any of them changes the key of every run."""


@cache
def code_version() -> str:
    """The package's version, and a hash of the model's code, which can change between versions in a checkout."""
    root = Path(__file__).parents[3]
    digest = hashlib.sha256()
    for name in _MODEL_CODE:
        path = root / name
        files = sorted(path.rglob("*.py"), key=Path.as_posix) if path.is_dir() else [path]
        for file in files:
            # A checkout on Windows has other line endings, but is the same code.
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('gridentry')}+{digest.hexdigest()[:12]}"


@dataclass(frozen=True, eq=False)
class LoadedPoint:
    """What the runs at one point share."""

    scenario: Scenario

    @cached_property
    def baseline(self) -> Benchmark:
        """The outcome with no entry, over which each benchmark's gains are measured."""
        return no_entry(self.scenario)


@dataclass(frozen=True, eq=False)
class BaseScenario:
    """The scenario before any change, with all the data that its points need. Each worker gets it once."""

    document: Document
    path: str
    """The path from which the scenario's data files are found."""
    source: str
    """The scenario's name or path, as the experiment gives it."""
    data_cache: DataCache = field(default_factory=DataCache)
    code: str = field(default_factory=code_version)
    """The version of the code that planned the sweep, which each worker must share."""
    _latest: dict[tuple[int, bytes], LoadedPoint] = field(default_factory=dict)
    """The point of the latest run, by its thread and its overrides. A cluster's threads must not share one."""

    def scenario(self, overrides: OrderedOverrides) -> Scenario:
        """Loads the scenario with these changes."""
        document = copy.deepcopy(self.document)
        for key, value in overrides:
            document.override(key, value)
        return scenario_of(document, Path(self.path), self.source, self.data_cache)

    def point(self, overrides: OrderedOverrides) -> LoadedPoint:
        """The point with these changes. A point's runs come together, so it is often that of the run before."""
        key = threading.get_ident(), pickle.dumps(overrides)
        point = self._latest.get(key)
        if point is None:
            self._latest.clear()
            point = self._latest[key] = LoadedPoint(self.scenario(overrides))
        return point


@dataclass(frozen=True, eq=False)
class Task:
    """What a worker is sent to make one run."""

    key: str
    """The run's key in the cache."""
    overrides: OrderedOverrides
    case: str
    """The name of a regime or a benchmark."""
    seed: int | None
    """The seed of a regime's run. A benchmark has none."""


base_scenarios: dict[str, BaseScenario] = {}
"""The base scenarios that this worker holds, by a name for each sweep. A cluster's worker may serve several at once."""


def execute(sweep_name: str, task: Task) -> RunOutcome:
    """Makes one run. An error becomes the run's outcome, so that the sweep goes on."""
    began = time.perf_counter()
    base = base_scenarios[sweep_name]
    try:
        if base.code != code_version():
            raise InputError(
                f"This worker has gridentry {code_version()}, and the sweep {base.code}. Install the same."
            )
        with one_thread():
            row = _summary_row(base.point(task.overrides), task)
    except Exception as error:
        return failure(error)
    return {"row": row, "seconds": time.perf_counter() - began}


def failure(error: BaseException) -> RunOutcome:
    """The outcome of a run that raised this error, with the message on one line."""
    message = " ".join(f"{type(error).__name__}: {error}".split())
    return {"error": message[:_LONGEST_ERROR], "traceback": "".join(traceback.format_exception(error))}


def _summary_row(point: LoadedPoint, task: Task) -> dict[str, Any]:
    """Runs a regime or solves a benchmark, and returns the row that a comparison's summary would have for it."""
    scenario = point.scenario
    if task.seed is not None:
        row = gathering.row_of_model(EntryModel(scenario, task.case, seed=task.seed).run())
        return rounded_row(row | {"kind": "regime", "benchmark": benchmark_of(scenario, task.case, task.case)})
    if task.case == "no_entry":
        solved = point.baseline
    elif task.case in BENCHMARKS:
        solved = BENCHMARKS[task.case](scenario)
    else:
        solved = equilibrium(scenario, task.case.removesuffix("_theory"))
    return rounded_row(gathering.row_of_benchmark(solved, point.baseline.accounts))
