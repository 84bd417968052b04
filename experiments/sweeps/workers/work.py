"""One run, as a worker does it. A worker touches no file."""

import copy
import hashlib
import time
import traceback
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

from abm import EntryModel, InputError, Scenario
from abm.market.settlement import settle_no_entry
from abm.scenario.files.document import Document
from abm.scenario.hourly.cache import DataCache
from abm.scenario.load import scenario_of
from experiments.comparison import gathering
from experiments.equilibria.cases import BENCHMARKS, benchmark_of, equilibrium
from experiments.output.tables import records, stacked
from experiments.sweeps.points import Overrides

Outcome = dict[str, Any]
"""`row`, which is the run's row of the summary, and `seconds`; or else `error`."""
_MODEL_CODE = (
    "abm",
    "regimes",
    "experiments/equilibria",
    "experiments/comparison/gathering.py",
    "experiments/output/tables.py",
    "experiments/sweeps/workers/work.py",
)


@cache
def code_version() -> str:
    """The package's version, and a hash of the model's code, which can change between versions in a checkout."""
    root, digest = Path(__file__).parents[3], hashlib.sha256()
    for part in _MODEL_CODE:
        for file in sorted((root / part).rglob("*.py"), key=Path.as_posix) or [root / part]:
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('gridentry')}+{digest.hexdigest()[:12]}"


@dataclass(frozen=True, eq=False)
class Base:
    """The scenario before any change, with all the data that its points need. Each worker gets it once."""

    document: Document
    path: str
    source: str
    data_cache: DataCache = field(default_factory=DataCache)
    code: str = field(default_factory=code_version)

    def scenario(self, overrides: Overrides) -> Scenario:
        document = copy.deepcopy(self.document)
        for key, value in overrides:
            document.override(key, value)
        return scenario_of(document, Path(self.path), self.source, self.data_cache)


@dataclass(frozen=True, eq=False)
class Task:
    key: str
    overrides: Overrides
    case: str
    seed: int | None
    """None for a benchmark."""


bases: dict[str, Base] = {}
"""In a worker: by the sweep that each belongs to."""


@cache
def _threads() -> Any:
    return ThreadpoolController()


def execute(sweep: str, task: Task) -> Outcome:
    began, base = time.perf_counter(), bases[sweep]
    try:
        if base.code != code_version():
            raise InputError(
                f"This worker has gridentry {code_version()}, and the sweep {base.code}. Install the same."
            )
        # More threads would compete with other workers, and could change the last digits.
        with _threads().limit(limits=1):
            row = _row(base.scenario(task.overrides), task)
    except Exception as error:
        return failure(error)
    return {"row": row, "seconds": time.perf_counter() - began}


def failure(error: BaseException) -> Outcome:
    message = " ".join(f"{type(error).__name__}: {error}".split())
    return {"error": message[:1000], "traceback": "".join(traceback.format_exception(error))}


def _row(scenario: Scenario, task: Task) -> dict[str, Any]:
    if task.seed is not None:
        last_year = gathering.summary_of(EntryModel(scenario, task.case, seed=task.seed).run())
        summary = last_year.assign(kind="regime", benchmark=benchmark_of(scenario, task.case, task.case))
    else:
        solve = BENCHMARKS.get(task.case)
        solved = solve(scenario) if solve else equilibrium(scenario, task.case.removesuffix("_theory"))
        summary = gathering.of_benchmark(scenario, solved, settle_no_entry(scenario))["summary"]
    return records(stacked({task.case: summary}, scenario.data).drop(columns=["case", "data"]))[0]
