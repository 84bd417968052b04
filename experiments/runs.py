"""What every experiment shares: checking its arguments, its seeds, its progress bar and its record."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version

import numpy as np

from abm import InputError, Scenario
from abm.model import check_whole_number
from abm.rulebook import check_regime
from experiments import needs
from experiments.equilibria.cases import BENCHMARKS
from experiments.progress import Pace, shown
from regimes import PRESETS, Regime

FORMAT = 1


def check_run(job: str, scenario: Scenario, seed: int, replications: int) -> tuple[int, ...]:
    """Returns a seed for each replication, shared by the regimes. The first is `seed`, as `EntryModel` takes it."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"{job} needs a scenario, not {scenario!r}. Load one with load_scenario.")
    check_whole_number("replications", replications, 1)
    needs.check_runs(scenario, int(replications))
    return seeds_from(seed, replications)


def seeds_from(seed: int, replications: int) -> tuple[int, ...]:
    check_whole_number("seed", seed, 0)
    check_whole_number("replications", replications, 1)
    later = np.random.SeedSequence(int(seed)).generate_state(replications - 1, np.uint64) >> np.uint64(11)
    return (int(seed), *map(int, later))


def name_regimes(scenario: Scenario, regimes: Iterable[str | Regime]) -> dict[str, str | Regime]:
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


@contextmanager
def progress_bar(is_wanted: bool, steps: int) -> Iterator[Callable[[str], None]]:
    """Gives a function to call once a step, with the step's name. Off a terminal, only long work shows anything."""
    with shown(Pace(steps), is_wanted) as pace:
        yield pace.advance


def run_record(scenario: Scenario, seeds: tuple[int, ...], about: Mapping[str, object]) -> str:
    """All that is needed to repeat a run, as JSON."""
    record = {
        **({"seed": seeds[0], "replications": len(seeds), "seeds": seeds} if seeds else {}),
        "name": scenario.name,
        "source": scenario.source,
        "overrides": scenario.changes,
        "data": scenario.data,
        "hours": scenario.hours,
        "data_hashes": dict(scenario.hashes),
        **about,
        "scenario": scenario.spec.model_dump(mode="json", exclude_none=True),
    }
    return versioned(record)


def versioned(record: Mapping[str, object]) -> str:
    """As JSON, headed by its format and the version that wrote it."""
    record = {"format": FORMAT, "version": version("gridentry"), **record}
    return json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
