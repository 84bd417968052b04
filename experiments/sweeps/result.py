"""What a sweep returns, and the files that it writes."""

import shutil
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd
from filelock import FileLock

from experiments.output.folder import explained, staged
from experiments.output.run_record import versioned
from experiments.output.tables import write_table
from experiments.sweeps import page
from experiments.sweeps.analysis import BETTER, FIGURES, Analysis
from experiments.sweeps.charts import images, map_name
from experiments.sweeps.plan import Plan
from experiments.sweeps.store import Store
from experiments.sweeps.table import results_table
from experiments.sweeps.words import Words

_ANALYSES = ("responses", "winners", "regret", "sobol")
_PICTURES = (
    *(map_name(figure, is_second=is_second) for figure in BETTER for is_second in (False, True)),
    *(f"response_{figure}" for figure in FIGURES),
)
FILES = (
    *("results.csv", "results.parquet", "sweep.json", "report.txt", "report.html"),
    *(f"{name}.csv" for name in _ANALYSES),
    *(f"{name}.{kind}" for name in _PICTURES for kind in ("png", "svg")),
)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """What `sweep` returns. Printing it gives the command's report. docs/sweeps.md describes the tables."""

    results: pd.DataFrame
    folder: Path
    runs_made: int
    """By this call, and not found in the folder."""
    _plan: Plan

    @cached_property
    def _words(self) -> Words:
        return Words(Analysis(self._plan, self.results))

    @property
    def failures(self) -> pd.DataFrame:
        """The rows of `results` that have an `error`."""
        return self.results[self.results["error"].notna()]

    @property
    def responses(self) -> pd.DataFrame:
        return self._words.analysis.responses

    @property
    def winners(self) -> pd.DataFrame:
        return self._words.analysis.winners

    @property
    def regret(self) -> pd.DataFrame:
        return self._words.analysis.regret

    @property
    def sobol(self) -> pd.DataFrame:
        return self._words.analysis.sobol

    @property
    def findings(self) -> tuple[str, ...]:
        return self._words.findings

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._words.warnings

    def __repr__(self) -> str:
        return self._words.text()

    def _repr_html_(self) -> str:
        return page.report(self._words, is_whole=False)


def write_results(plan: Plan, store: Store, folder: Path, runs_made: int, report: bool) -> Sweep:
    """Under a lock, so that two sweeps leave one whole set."""
    result = Sweep(results_table(plan, store), folder, runs_made, plan)
    with explained(folder), FileLock(store.folder / "results.lock"):
        for left_by_a_kill in folder.glob(".gridentry-*"):
            if any(left_by_a_kill.glob("results.*")):
                shutil.rmtree(left_by_a_kill, ignore_errors=True)
        with staged(folder, True, (), FILES) as stage:
            _write(result, stage, report)
    return result


def _write(result: Sweep, stage: Path, report: bool) -> None:
    plan, data = result._plan, " or ".join(result.results["data"].unique())
    write_table(result.results, stage / "results.csv")
    result.results.to_parquet(stage / "results.parquet", index=False)
    for name in _ANALYSES:
        write_table(getattr(result, name).assign(data=data), stage / f"{name}.csv")
    record = {
        "code": plan.base.code,
        "seeds": plan.seeds,
        "data_hashes": plan.hashes,
        "findings": result.findings,
        "warnings": result.warnings,
        "experiment": plan.experiment.model_dump(mode="json", exclude_none=True),
        "first_scenario": plan.first.spec.model_dump(mode="json", exclude_none=True),
    }
    (stage / "sweep.json").write_text(versioned(record), encoding="utf-8")
    (stage / "report.txt").write_text(f"{result}\n", encoding="utf-8")
    if report:
        from experiments.output.image.drawing import save_images  # matplotlib is slow to import

        (stage / "report.html").write_text(page.report(result._words), encoding="utf-8")
        save_images(images(result._words), stage, with_svg=True)
