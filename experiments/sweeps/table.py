"""A sweep's one tidy table."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from abm.scenario.files.document import as_setting
from experiments.sweeps.plan import Plan
from experiments.sweeps.store import Store

_ALWAYS = ("new_mw", "welfare_gain", "consumer_price", "stopped_by", "reinforcement", "kind", "benchmark", "status")
_TEXT = ("case", "stopped_by", "reinforcement", "kind", "benchmark", "status", "error", "data")


def column_of(key: str) -> str:
    """The summary already has a column named support."""
    return "support_setting" if key == "support" else key


def inputs_table(plan: Plan) -> pd.DataFrame:
    """A row a point. An input that is not always a number is text throughout."""
    points = [one.point for one in plan.points]
    columns = {column_of(key): _column([one.inputs[key] for one in points]) for key in plan.experiment.inputs}
    return pd.DataFrame({"point": [one.number for one in points], **columns})


def _column(values: Sequence[object]) -> list[Any]:
    is_numeric = all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)
    return [value if is_numeric or isinstance(value, str) else as_setting(value) for value in values]


def results_table(plan: Plan, store: Store) -> pd.DataFrame:
    figures: dict[str, list[object]] = {}
    about = []
    for at, run in enumerate(plan.runs()):
        stored, task = store.read(run.task.key), run.task
        error = None if "row" in stored else stored.get("error", "The run's file has gone from the folder.")
        about.append((run.checked.point.number, task.case, run.replication, task.seed, error, run.checked.data))
        for name, value in (stored.get("row") or {"kind": "benchmark" if task.seed is None else "regime"}).items():
            column = figures.setdefault(name, [])
            column += [*[None] * (at - len(column)), value]
    heads = pd.DataFrame(about, columns=["point", "case", "replication", "seed", "error", "data"], dtype=object)
    heads = heads.astype({"point": int, "replication": "Int64", "seed": "Int64"})
    names = [*(name for name in figures if name not in _TEXT), *_ALWAYS]
    rest = pd.DataFrame(
        {name: pd.Series(figures.get(name, []), dtype=object if name in _TEXT else float) for name in names},
        heads.index,
    )
    first = inputs_table(plan).merge(heads.drop(columns=["error", "data"]), on="point")
    return pd.concat([first, rest, heads[["error", "data"]]], axis=1).astype(dict.fromkeys(_TEXT, "string"))
