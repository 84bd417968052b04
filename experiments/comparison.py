"""The main job: run each regime's agents, solve the benchmarks, and gather the results."""

import re
from collections.abc import Iterable

import numpy as np
from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from abm import EntryModel, InputError, Scenario
from abm.model import check_whole_number, find_regime
from experiments import tables
from experiments.equilibria.cases import BENCHMARK_OF, BENCHMARKS
from experiments.results import Comparison
from regimes import PRESETS, Regime


def compare(
    scenario: Scenario,
    regimes: Iterable[str | Regime] | None = None,
    *,
    seed: int = 0,
    replications: int = 1,
    progress: bool = True,
) -> Comparison:
    """Compares access regimes with each other and with the six benchmarks.

    `regimes` holds names or your own regime objects, and defaults to all four presets. The progress bar appears only
    on a terminal.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"compare needs a scenario, not {scenario!r}. Load one with load_scenario.")
    named = _name_regimes(PRESETS if regimes is None else [regimes] if isinstance(regimes, str) else regimes)
    check_whole_number("seed", seed, 0)
    check_whole_number("replications", replications, 1)
    seeds = _seeds(int(seed), replications)

    console = Console(stderr=True)
    columns = "{task.description:<18}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=not (progress and console.is_terminal)) as bar:
        years = scenario.spec.years
        task = bar.add_task("", total=len(named) * replications * years + len(BENCHMARKS))
        runs: dict[str, list[tables.Tables]] = {name: [] for name in named}
        for name, regime in named.items():
            bar.update(task, description=escape(name))
            for run_seed in seeds:
                model = EntryModel(scenario, regime, seed=run_seed)
                while model.running:
                    model.step()
                    bar.advance(task)
                runs[name].append(tables.of_model(model))
        solved = {}
        for name, solve in BENCHMARKS.items():
            bar.update(task, description=name)
            solved[name] = solve(scenario)
            bar.advance(task)

    benchmark_of = {name: BENCHMARK_OF[name] for name in named if name in PRESETS}
    return Comparison(scenario, seeds, **tables.gather(scenario, runs, solved, benchmark_of))


def _name_regimes(regimes: Iterable[str | Regime]) -> dict[str, Regime]:
    named: dict[str, Regime] = {}
    for regime in map(find_regime, regimes):
        name = str(getattr(regime, "name", re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", type(regime).__name__).lower()))
        if name in named:
            raise InputError(f'The regime "{name}" is given twice. List each once, each with a name of its own.')
        if name in BENCHMARKS or regime != PRESETS.get(name, regime):
            raise InputError(f'"{name}" is the name of a built-in case. Give your regime another `name`.')
        named[name] = regime
    if not named:
        raise InputError(f"No regime is given. Choose from: {', '.join(PRESETS)}.")
    return named


def _seeds(seed: int, replications: int) -> tuple[int, ...]:
    """One for each replication, shared by the regimes. The first is `seed` itself, as `EntryModel` takes it."""
    later = np.random.SeedSequence(seed).generate_state(replications - 1, np.uint64) >> np.uint64(11)
    return (seed, *map(int, later))
