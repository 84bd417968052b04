"""Gathers a sweep's cached runs into its table of results, which has a row for each run."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from abm.scenario.files.document import as_setting
from experiments.sweeps.cache import RunCache
from experiments.sweeps.plan import SweepPlan

_REQUIRED_COLUMNS = (
    "new_mw",
    "welfare_gain",
    "consumer_price",
    "stopped_by",
    "reinforcement",
    "kind",
    "benchmark",
    "status",
)
"""The table has these columns of the summary even if every run failed, as the analysis reads them."""
_TEXT_COLUMNS = ("case", "stopped_by", "reinforcement", "kind", "benchmark", "status", "error", "data")


def column_of(key: str) -> str:
    """The name of an input's column. It is the input's key, unless the summary has a column of that name."""
    return "support_setting" if key == "support" else key


def inputs_table(plan: SweepPlan) -> pd.DataFrame:
    """A table with a row for each point, and a column for each input."""
    points = [planned.point for planned in plan.points]
    columns = {column_of(key): _input_column([point.inputs[key] for point in points]) for key in plan.experiment.inputs}
    return pd.DataFrame({"point": [point.number for point in points], **columns})


def _input_column(values: Sequence[object]) -> list[Any]:
    """Gives an input's values one type: an input that is not always a number is text throughout."""
    if all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
        return list(values)
    return [value if isinstance(value, str) else as_setting(value) for value in values]


def results_table(plan: SweepPlan, cache: RunCache) -> pd.DataFrame:
    """The table of results.csv: each run's point, inputs, case and seed, then its summary, and then any error."""
    labels = []
    # The summary is gathered by column, which takes far less memory than a dict for each run.
    summary_columns: dict[str, list[object]] = {}
    for row_number, run in enumerate(plan.runs()):
        task, planned = run.task, run.planned_point
        outcome = cache.read(task.key)
        error = None if "row" in outcome else outcome.get("error", "The run's file has gone from the folder.")
        labels.append((planned.point.number, task.case, run.replication, task.seed, error, planned.data))
        row = outcome.get("row") or {"kind": "benchmark" if task.seed is None else "regime"}
        for name, value in row.items():
            column = summary_columns.setdefault(name, [])
            rows_without_it = row_number - len(column)
            column += [None] * rows_without_it + [value]

    runs = pd.DataFrame(labels, columns=["point", "case", "replication", "seed", "error", "data"], dtype=object)
    runs = runs.astype({"point": int, "replication": "Int64", "seed": "Int64"})
    first_columns = inputs_table(plan).merge(runs.drop(columns=["error", "data"]), on="point")
    table = pd.concat([first_columns, _summary(summary_columns, runs.index), runs[["error", "data"]]], axis=1)
    return table.astype(dict.fromkeys(_TEXT_COLUMNS, "string"))


def _summary(columns: dict[str, list[object]], index: "pd.Index[int]") -> pd.DataFrame:
    """The summary's part of the table, with the numbers before the text. A column that is short ends in blanks."""
    numeric_names = [name for name in columns if name not in _TEXT_COLUMNS]
    series = {
        name: pd.Series(columns.get(name, []), dtype=object if name in _TEXT_COLUMNS else float)
        for name in (*numeric_names, *_REQUIRED_COLUMNS)
    }
    return pd.DataFrame(series, index)
