"""Joins the regimes' runs and the benchmarks into the result tables, which docs/outputs.md describes."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from abm import EntryModel, Scenario
from abm.common.arrays import Floats
from abm.common.outcomes import Reinforcement, StoppedBy
from abm.grid.expansion.worth import LinkWorth
from abm.grid.system import System
from abm.market.accounts import Accounts
from abm.model import ranking_columns
from abm.results import tables as model_tables
from abm.results.link_orders import next_mw_columns
from abm.results.summary import figures
from experiments.common.replications import differences, half_width
from experiments.equilibria.benchmark import Benchmark, Status
from experiments.output.tables import Tables, stacked

_AVERAGED = ("summary", "capacity", "links", "plants", "years")
"""The tables that hold means over the replications."""
_BY_REPLICATION = ("projects", "decisions", "vintages", "link_orders")
"""The tables that keep the rows of every replication."""
_OF_MODEL = ("capacity", "links", "plants", "years", *_BY_REPLICATION)
MAIN_TABLES = ("summary", *_OF_MODEL, "corrective_charges", "differences", "against_baseline")
"""The tables that `gather` makes."""
REPORT_TABLES = ("replay_years", "replay_sites", "replay_links", "week", "week_sites", "curves", "rule_or_wires")
"""The further tables that the report draws."""
CHANGES = (
    "welfare_gain",
    "consumer_gain",
    "existing_vre_gain",
    "new_vre_gain",
    "other_gain",
    "consumer_price",
    "new_mw",
    "grid_added_mw",
    "curtailed_share",
    "emissions_mt",
    "discounted_welfare_gain",
    "discounted_consumer_gain",
)
"""The columns of the summary whose change from the status quo is in the table `against_baseline`."""
_COLUMNS_NOT_AVERAGED = ("year", "existing_mw")
_PRECEDENCE: dict[str, list[str]] = {"stopped_by": list(StoppedBy), "reinforcement": list(Reinforcement)}
"""Where replications differ in these columns, the value latest in its list is shown, so that no limit is hidden."""


def of_model(model: EntryModel) -> Tables:
    """The tables of one finished run."""
    return {"summary": pd.DataFrame([row_of_model(model)]), **{name: getattr(model, name) for name in _OF_MODEL}}


def row_of_model(model: EntryModel) -> dict[str, object]:
    """A finished run's row of the summary: its last year, and what is needed to rank it."""
    last_year = {str(name): value for name, value in model.years.iloc[-1].items() if name != "year"}
    return last_year | ranking_columns(model)


def gather(
    scenario: Scenario,
    runs: Mapping[str, Sequence[Tables]],
    benchmarks: Mapping[str, Benchmark],
    benchmark_of: Mapping[str, str],
    charges: Mapping[str, Floats],
) -> Tables:
    """Makes the tables in `MAIN_TABLES`, each with the rows of every case.

    `runs` has each regime's tables for each replication, `benchmark_of` names each regime's benchmark, and `charges`
    has each regime's corrective charge per MW-year at each site.
    """
    cases = {case: _join_replications(replications) for case, replications in runs.items()}
    summaries = {
        case: pd.concat([run["summary"] for run in replications], ignore_index=True)
        for case, replications in runs.items()
    }
    paired = differences(summaries)
    for case, tables in cases.items():
        tables["differences"] = paired[paired["case"] == case].drop(columns="case")
        tables["summary"] = tables["summary"].assign(kind="regime", benchmark=benchmark_of.get(case))
        tables["against_baseline"] = _against_baseline(cases, case, scenario.spec.baseline)
        by_site = zip(scenario.spec.sites, charges.get(case, ()), strict=False)
        tables["corrective_charges"] = pd.DataFrame(list(by_site), columns=["site", "charge_per_mw_year"])
    baseline = benchmarks["no_entry"].accounts
    cases |= {case: of_benchmark(scenario, benchmark, baseline) for case, benchmark in benchmarks.items()}
    gathered = {
        name: stacked({case: tables[name] for case, tables in cases.items() if name in tables}, scenario.data)
        for name in MAIN_TABLES
    }
    gathered["summary"] = gathered["summary"].set_index("case")
    return gathered


def _against_baseline(cases: Mapping[str, Tables], case: str, baseline: str | None) -> pd.DataFrame:
    """One regime's change from the status quo. It has no row if there is none, or if this regime is it."""
    if baseline is None or case == baseline:
        return pd.DataFrame(columns=["baseline", *CHANGES])
    changes = cases[case]["summary"][list(CHANGES)] - cases[baseline]["summary"][list(CHANGES)]
    return changes.assign(baseline=baseline)[["baseline", *CHANGES]]


def _join_replications(replications: Sequence[Tables]) -> Tables:
    """One regime's tables, from those of its replications."""
    tables = {name: _mean_table([one[name] for one in replications]) for name in _AVERAGED}
    for name in _BY_REPLICATION:
        numbered = [one[name].assign(replication=number) for number, one in enumerate(replications, start=1)]
        # Empty tables would change the columns' types, but one must stay if all are empty.
        tables[name] = pd.concat([one for one in numbered if len(one)] or numbered[:1])
    return tables


def _mean_table(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The mean of tables with the same rows, with each number's standard deviation and 95% interval beside it."""
    if len(tables) == 1:
        return tables[0]
    first = tables[0]
    numeric = [name for name in first.select_dtypes("number") if name not in _COLUMNS_NOT_AVERAGED]
    # Working on the change from the first replication keeps equal values exactly equal.
    changes = pd.concat([table[numeric] - first[numeric] for table in tables]).astype(float).groupby(level=0)
    mean, sd = first[numeric] + changes.mean(), changes.std()
    columns: dict[str, object] = {}
    for name in first.columns:
        if name in _PRECEDENCE:
            by_row = zip(*(table[name] for table in tables), strict=True)
            columns[name] = [max(row, key=_PRECEDENCE[name].index) for row in by_row]
        elif name in numeric:
            half = half_width(sd[name].to_numpy(), len(tables))
            columns |= {name: mean[name], f"{name}_sd": sd[name], f"{name}_ci95": half}
        else:
            columns[name] = first[name]
    return pd.DataFrame(columns)


def of_benchmark(scenario: Scenario, benchmark: Benchmark, baseline: Accounts) -> Tables:
    """The tables of one benchmark, with gains over `baseline`. Unless it converged, its results are left empty."""
    is_converged = benchmark.status is Status.CONVERGED

    def if_converged(mw: Floats) -> Floats:
        return np.asarray(mw, dtype=float) if is_converged else np.full(np.shape(mw), math.nan)

    new_mw, added_mw = if_converged(benchmark.new_mw), if_converged(benchmark.added_mw)
    link_columns: dict[str, Floats] = {}
    if is_converged:
        worth = LinkWorth(System.of(scenario), benchmark.fleet)
        link_columns = {
            "congested_share": worth.congested_share(added_mw),
            **next_mw_columns(scenario, worth, added_mw),
        }
    return {
        "summary": pd.DataFrame([row_of_benchmark(benchmark, baseline)]),
        "capacity": model_tables.capacity(scenario, new_mw),
        "links": model_tables.links(scenario, added_mw, added_mw, **link_columns),
        "plants": model_tables.plants(scenario, if_converged(benchmark.accounts.adaptive_mw)),
    }


def row_of_benchmark(benchmark: Benchmark, baseline: Accounts) -> dict[str, object]:
    """A benchmark's row of the summary, with gains over `baseline`. Unless it converged, it has only its status."""
    is_converged = benchmark.status is Status.CONVERGED
    row: dict[str, object] = {"kind": "benchmark", "status": str(benchmark.status)}
    row["residual"] = math.nan if benchmark.status in (Status.UNBOUNDED, Status.TARGET_UNMET) else benchmark.residual
    row["optimality_gap"] = (
        benchmark.optimality_gap if is_converged and benchmark.optimality_gap is not None else math.nan
    )
    if is_converged:
        gains = figures(benchmark.accounts, baseline)
        row |= model_tables.summary_row(benchmark.new_mw, benchmark.added_mw, gains, benchmark.stopped_by)
    return row
