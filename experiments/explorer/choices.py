"""Which regimes the live page offers, and which two it starts with."""

from collections.abc import Sequence

from abm import InputError, Scenario
from abm.rulebook import rulebook
from experiments.common.arguments import name_regimes
from regimes import PRESETS


def refusals(scenario: Scenario) -> dict[str, str]:
    """The reason why a regime cannot be run in this scenario, for each that cannot."""
    reasons = {}
    for regime in (*PRESETS, *scenario.spec.regimes):
        try:
            rulebook(scenario, regime)
        except InputError as error:
            # The rest of the message is advice for `compare`.
            reasons[regime] = str(error).partition(". ")[0]
    return reasons


def offered(scenario: Scenario) -> list[str]:
    """The presets and the scenario's own regimes, less any that cannot be run."""
    refused = refusals(scenario)
    return [regime for regime in (*PRESETS, *scenario.spec.regimes) if regime not in refused]


def first_pair(scenario: Scenario, regimes: Sequence[str] | None) -> tuple[str, ...]:
    """Checks the two regimes that the user gave. If none were given, any status quo goes on the left."""
    refused, baseline = refusals(scenario), scenario.spec.baseline
    if regimes is None:
        left = baseline if baseline and baseline not in refused else "pro_rata"
        regimes = left, ("pro_rata" if left == "lifo" else "lifo")
    pair = tuple(name_regimes(scenario, regimes))
    if len(pair) != 2:
        raise InputError("The live page shows two regimes. Give two, as in --regimes pro_rata,lifo.")
    for regime in pair:
        if regime in refused:
            raise InputError(f"{refused[regime]}. Give --regimes two of: {', '.join(offered(scenario))}.")
    return pair
