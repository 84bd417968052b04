"""Gathers the runs and the benchmarks into the result tables. docs/outputs.md describes them."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from abm import EntryModel, Scenario
from abm.common.arrays import Floats
from abm.common.outcomes import Reinforcement, StoppedBy
from abm.market.accounts import Accounts
from abm.model import ranking_columns
from abm.results import tables as model_tables
from abm.results.summary import figures
from experiments.common.replications import differences, half_width
from experiments.equilibria.benchmark import Benchmark, Status
from experiments.output.tables import Tables, stacked

_AVERAGED = ("summary", "capacity", "links", "plants", "years")
_BY_REPLICATION = ("projects", "decisions", "vintages")
_OF_MODEL = ("capacity", "links", "plants", "years", *_BY_REPLICATION)
NAMES = ("summary", *_OF_MODEL, "corrective_charges", "differences")
OF_REPORT = ("replay_years", "replay_sites", "replay_links", "week", "week_sites", "curves")
_NOT_AVERAGED = ("year", "existing_mw")
_HIGHEST: dict[str, list[str]] = {"stopped_by": list(StoppedBy), "reinforcement": list(Reinforcement)}
"""Of these columns, the value shown is the latest in its list: a limit that ended any replication must show."""


def of_model(model: EntryModel) -> Tables:
    return {"summary": summary_of(model), **{name: getattr(model, name) for name in _OF_MODEL}}


def summary_of(model: EntryModel) -> pd.DataFrame:
    """A finished run's row of the summary: its last year, and what is needed to rank it."""
    last_year = model.years.tail(1).drop(columns="year").reset_index(drop=True)
    return last_year.assign(**ranking_columns(model))


def gather(
    scenario: Scenario,
    runs: Mapping[str, Sequence[Tables]],
    solved: Mapping[str, Benchmark],
    benchmark_of: Mapping[str, str],
    charges: Mapping[str, Floats],
) -> Tables:
    cases = {case: _of_replications(replications) for case, replications in runs.items()}
    paired = differences(
        {case: pd.concat([one["summary"] for one in each], ignore_index=True) for case, each in runs.items()}
    )
    for case, tables in cases.items():
        tables["differences"] = paired[paired["case"] == case].drop(columns="case")
        tables["summary"] = tables["summary"].assign(kind="regime", benchmark=benchmark_of.get(case))
        by_site = zip(scenario.spec.sites, charges.get(case, ()), strict=False)
        tables["corrective_charges"] = pd.DataFrame(list(by_site), columns=["site", "charge_per_mw_year"])
    cases |= {case: of_benchmark(scenario, one, solved["no_entry"].accounts) for case, one in solved.items()}
    gathered = {
        name: stacked({case: tables[name] for case, tables in cases.items() if name in tables}, scenario.data)
        for name in NAMES
    }
    gathered["summary"] = gathered["summary"].set_index("case")
    return gathered


def _of_replications(replications: Sequence[Tables]) -> Tables:
    tables = {name: _mean([one[name] for one in replications]) for name in _AVERAGED}
    for name in _BY_REPLICATION:
        numbered = [one[name].assign(replication=number) for number, one in enumerate(replications, start=1)]
        tables[name] = pd.concat([one for one in numbered if len(one)] or numbered[:1])
    return tables


def _mean(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The mean of tables with the same rows, with each figure's standard deviation and interval beside it."""
    if len(tables) == 1:
        return tables[0]
    first = tables[0]
    figures = [name for name in first.select_dtypes("number") if name not in _NOT_AVERAGED]
    # Working on the change from the first replication keeps equal figures exactly equal.
    changes = pd.concat([table[figures] - first[figures] for table in tables]).astype(float).groupby(level=0)
    mean, sd = first[figures] + changes.mean(), changes.std()
    columns: dict[str, object] = {}
    for name in first.columns:
        if name in _HIGHEST:
            by_row = zip(*(table[name] for table in tables), strict=True)
            columns[name] = [max(row, key=_HIGHEST[name].index) for row in by_row]
        elif name in figures:
            half = half_width(sd[name].to_numpy(), len(tables))
            columns |= {name: mean[name], f"{name}_sd": sd[name], f"{name}_ci95": half}
        else:
            columns[name] = first[name]
    return pd.DataFrame(columns)


def of_benchmark(scenario: Scenario, benchmark: Benchmark, baseline: Accounts) -> Tables:
    """An unconverged benchmark has its status and residual, and no figures."""
    shown = 1.0 if benchmark.status is Status.CONVERGED else math.nan
    new_mw, added_mw = benchmark.new_mw * shown, benchmark.added_mw * shown
    row: dict[str, object] = {"kind": "benchmark", "status": str(benchmark.status)}
    row["residual"] = math.nan if benchmark.status in (Status.UNBOUNDED, Status.TARGET_UNMET) else benchmark.residual
    row["optimality_gap"] = math.nan if benchmark.optimality_gap is None else benchmark.optimality_gap * shown
    if benchmark.status is Status.CONVERGED:
        row |= model_tables.summary_row(new_mw, added_mw, figures(benchmark.accounts, baseline), benchmark.stopped_by)
    return {
        "summary": pd.DataFrame([row]),
        "capacity": model_tables.capacity(scenario, new_mw),
        "links": model_tables.links(scenario, added_mw, added_mw),
        "plants": model_tables.plants(scenario, benchmark.accounts.adaptive_mw * shown),
    }
