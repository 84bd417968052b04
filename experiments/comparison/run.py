"""The main job: run each regime's agents, solve the benchmarks, and gather the results."""

from collections.abc import Iterable
from functools import partial

from abm import EntryModel, InputError, Scenario
from abm.common.arrays import Floats
from abm.model import operating_fleet
from abm.rulebook import rulebook
from experiments.common import memory_needs
from experiments.common.arguments import check_run, name_regimes
from experiments.common.progress import progress_bar
from experiments.comparison import gathering
from experiments.comparison.recording import Recording, replay_tables
from experiments.comparison.result import Comparison
from experiments.equilibria.benchmark import Benchmark, Status
from experiments.equilibria.cases import BENCHMARKS, benchmark_of, equilibrium
from experiments.equilibria.charges import corrective_charges
from experiments.equilibria.last_mw import StaticTerms, expands_links
from experiments.output.tables import Tables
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
    seeds = check_run("compare", scenario, seed, replications)
    if regimes is None:
        regimes = [*PRESETS, *scenario.spec.regimes]
    named = name_regimes(scenario, [regimes] if isinstance(regimes, str) else regimes)
    memory_needs.check_comparison(scenario, named, replications)
    theory = {name: case for name, regime in named.items() if (case := benchmark_of(scenario, name, regime))}
    if taken := set(theory.values()) & set(named):
        raise InputError(f'"{taken.pop()}" is the name of another regime\'s benchmark. Give that regime another name.')
    own = {case: partial(equilibrium, regime=named[name]) for name, case in theory.items() if case not in BENCHMARKS}
    benchmarks = BENCHMARKS | own

    with progress_bar(progress, len(named) * replications * scenario.spec.years + len(benchmarks)) as advance:
        runs: dict[str, list[Tables]] = {name: [] for name in named}
        recordings, fleets = {}, {}
        for name, regime in named.items():
            for run_seed in seeds:
                model = EntryModel(scenario, regime, seed=run_seed)
                recording = None if name in recordings else Recording(model)
                while model.running:
                    advance(name)
                    model.step()
                    if recording:
                        recording.note(model)
                runs[name].append(gathering.of_model(model))
                if recording:
                    recordings[name], fleets[name] = recording, operating_fleet(model)
        solved = {}
        for name, solve in benchmarks.items():
            advance(name)
            solved[name] = solve(scenario)

    charges = _corrective_charges(scenario, named, solved["planner"])
    found = gathering.gather(scenario, runs, solved, theory, charges) | replay_tables(recordings, scenario.data)
    return Comparison(scenario, seeds, **found, _standing=fleets)


def _corrective_charges(scenario: Scenario, named: dict[str, str | Regime], planner: Benchmark) -> dict[str, Floats]:
    """For each regime with fixed links. Under an auction there are none, as the target sets how much is built."""
    charges = {}
    for name, regime in named.items():
        rules = rulebook(scenario, regime, charged=False)
        terms = None if expands_links(rules) or rules.scenario.has_auction else StaticTerms.of(rules)
        if terms and planner.solution and planner.status is Status.CONVERGED:
            charges[name] = corrective_charges(terms, planner.solution)
    return charges
