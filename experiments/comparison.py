"""The main job: run each regime's agents, solve the benchmarks, and gather the results."""

import re
from collections.abc import Iterable
from functools import partial

import numpy as np
from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from abm import EntryModel, InputError, Scenario
from abm.arrays import Floats
from abm.model import check_whole_number
from abm.rulebook import check_regime, rulebook
from experiments import tables
from experiments.equilibria.benchmark import Benchmark, Status
from experiments.equilibria.cases import BENCHMARKS, benchmark_of, equilibrium
from experiments.equilibria.charges import corrective_charges
from experiments.equilibria.last_mw import StaticTerms, expands_links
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

    `regimes` holds names or your own regime objects, and defaults to the four presets and any that the scenario
    defines. The progress bar appears only on a terminal.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"compare needs a scenario, not {scenario!r}. Load one with load_scenario.")
    if regimes is None:
        regimes = [*PRESETS, *scenario.spec.regimes]
    named = _name_regimes(scenario, [regimes] if isinstance(regimes, str) else regimes)
    check_whole_number("seed", seed, 0)
    check_whole_number("replications", replications, 1)
    seeds = _seeds(int(seed), replications)
    theory = {name: case for name, regime in named.items() if (case := benchmark_of(scenario, name, regime))}
    if taken := set(theory.values()) & set(named):
        raise InputError(f'"{taken.pop()}" is the name of another regime\'s benchmark. Give that regime another name.')
    own = {case: partial(equilibrium, regime=named[name]) for name, case in theory.items() if case not in BENCHMARKS}
    benchmarks = BENCHMARKS | own

    console = Console(stderr=True)
    columns = "{task.description:<18}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=not (progress and console.is_terminal)) as bar:
        years = scenario.spec.years
        task = bar.add_task("", total=len(named) * replications * years + len(benchmarks))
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
        for name, solve in benchmarks.items():
            bar.update(task, description=escape(name))
            solved[name] = solve(scenario)
            bar.advance(task)

    charges = _corrective_charges(scenario, named, solved["planner"])
    return Comparison(scenario, seeds, **tables.gather(scenario, runs, solved, theory, charges))


def _name_regimes(scenario: Scenario, regimes: Iterable[str | Regime]) -> dict[str, str | Regime]:
    named: dict[str, str | Regime] = {}
    for regime in regimes:
        check_regime(scenario, regime)
        name = regime
        if not isinstance(name, str):
            name = str(getattr(regime, "name", re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", type(regime).__name__).lower()))
            regime = name if regime == PRESETS.get(name) else regime
        if name in named:
            raise InputError(f'The regime "{name}" is given twice. List each once, each with a name of its own.')
        if name in BENCHMARKS or (regime != name and name in (*PRESETS, *scenario.spec.regimes)):
            kind = (
                "one of the scenario's regimes"
                if name in scenario.spec.regimes and name not in BENCHMARKS
                else "a built-in case"
            )
            raise InputError(f'"{name}" is the name of {kind}. Give your regime another `name`.')
        named[name] = regime
    if not named:
        raise InputError(f"No regime is given. Choose from: {', '.join([*PRESETS, *scenario.spec.regimes])}.")
    return named


def _corrective_charges(scenario: Scenario, named: dict[str, str | Regime], planner: Benchmark) -> dict[str, Floats]:
    """For each regime with fixed links. Under an auction there are none, as the target sets how much is built."""
    charges = {}
    for name, regime in named.items():
        rules = rulebook(scenario, regime, charged=False)
        terms = None if expands_links(rules) or rules.scenario.has_auction else StaticTerms.of(rules)
        if terms and planner.solution and planner.status is Status.CONVERGED:
            charges[name] = corrective_charges(terms, planner.solution)
    return charges


def _seeds(seed: int, replications: int) -> tuple[int, ...]:
    """One for each replication, shared by the regimes. The first is `seed` itself, as `EntryModel` takes it."""
    later = np.random.SeedSequence(seed).generate_state(replications - 1, np.uint64) >> np.uint64(11)
    return (seed, *map(int, later))
