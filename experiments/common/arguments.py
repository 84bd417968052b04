"""Checks the arguments that the questions share: a scenario, its regimes, a seed and a number of replications."""

import re
from collections.abc import Iterable

from abm import InputError, Scenario
from abm.common.ranges import check_whole_number
from abm.rulebook import check_regime
from experiments.common import memory_needs
from experiments.common.replications import seeds_from
from experiments.equilibria.cases import BENCHMARKS
from regimes import PRESETS, Regime


def check_run(job: str, scenario: Scenario, seed: int, replications: int) -> tuple[int, ...]:
    """Checks the arguments of the function called `job`, and returns a seed for each replication."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"{job} needs a scenario, not {scenario!r}. Load one with load_scenario.")
    check_whole_number("replications", replications, 1)
    memory_needs.check_runs(scenario, int(replications))
    return seeds_from(seed, replications)


def name_regimes(scenario: Scenario, regimes: Iterable[str | Regime]) -> dict[str, str | Regime]:
    """Each regime by the name of its case, which must be its own. A preset given as an object becomes its name."""
    named: dict[str, str | Regime] = {}
    for regime in regimes:
        check_regime(scenario, regime)
        name = regime if isinstance(regime, str) else _name_of(regime)
        if regime == PRESETS.get(name):
            regime = name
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


def _name_of(regime: Regime) -> str:
    """A regime's `name`, or else its class's name with HalfFirm written as half_firm."""
    return str(getattr(regime, "name", re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", type(regime).__name__).lower()))
