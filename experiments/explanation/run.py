"""Splits the gap between the agents' outcome and the planner's into parts that sum to the whole."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from abm import EntryModel, InputError, Scenario
from abm.common.arrays import Floats
from abm.rulebook import rulebook
from abm.scenario.keys.developers import Developers, Expectations
from abm.scenario.paths import frozen_in_last_year
from experiments.common import memory_needs
from experiments.common.arguments import check_run, name_regimes
from experiments.common.progress import progress_bar
from experiments.common.replications import half_width
from experiments.equilibria.benchmark import Benchmark, Status
from experiments.equilibria.cases import BENCHMARKS, no_entry
from experiments.equilibria.free_entry import free_entry
from experiments.equilibria.last_mw import StaticTerms, expands_links
from experiments.explanation import words
from experiments.explanation.result import Explanation
from regimes import Regime

_FIGURES = ["welfare_gain", "new_mw"]
_MOST_FOR_SHAPLEY = 4


def explain(
    scenario: Scenario,
    regime: str | Regime = "pro_rata",
    *,
    seed: int = 0,
    replications: int = 1,
    progress: bool = True,
) -> Explanation:
    """Why developers under a regime end where they do, and not where the planner would, in the last year."""
    seeds = check_run("explain", scenario, seed, replications)
    if isinstance(regime, str) and "," in regime:
        raise InputError(f'explain takes one regime, not "{regime}". Run it once for each.')
    ((name, regime),) = name_regimes(scenario, [regime]).items()
    rules, developers = rulebook(scenario, regime), scenario.spec.developers
    behaviours = developers.behaviours
    orders = _orders(behaviours)
    mixtures = list(dict.fromkeys(frozenset(order[:count]) for order in orders for count in range(len(order) + 1)))
    planner = "planner_expanded" if expands_links(rules) else "planner"
    terms = None if expands_links(rules) else StaticTerms.of(rules)
    stops: set[str] = set()
    memory_needs.check_one_run(scenario, name)
    rounds = rules.scenario.spec.support.rounds or 1
    years = (len(mixtures) + bool(scenario.spec.reform)) * len(seeds) * scenario.spec.years + (0 if terms else rounds)

    with progress_bar(progress, years + 1) as advance:

        def run(changed: Scenario, run_seed: int) -> Floats:
            model = EntryModel(changed, regime, seed=run_seed)
            while model.running:
                model.step()
                advance(name)
            last = model.years.iloc[-1]
            stops.add(str(last["stopped_by"]))
            return np.array(last[_FIGURES], dtype=float)

        best = _figures(scenario, planner, BENCHMARKS[planner](scenario))
        advance(planner)
        if terms:
            theory = _figures(scenario, f"{name}'s benchmark", free_entry(terms))
        else:
            theory = run(_timeless(scenario, rounds), seeds[0])
        outcomes = {
            on: np.array(
                [run(scenario.with_keys(developers=developers.without(set(behaviours) - on)), one) for one in seeds]
            )
            for on in mixtures
        }
        unreformed = outcomes[frozenset()]
        if scenario.spec.reform:
            plain = scenario.with_keys(developers=developers.without(set(behaviours)), reform=None)
            unreformed = np.array([run(plain, one) for one in seeds])

    parts = {planner: np.tile(best, (len(seeds), 1)), "regime": np.tile(theory - best, (len(seeds), 1))}
    parts["order_and_size"] = unreformed - theory
    if scenario.spec.reform:
        parts["reform"] = outcomes[frozenset()] - unreformed
    parts |= {behaviour: _mean_effect(behaviour, orders, outcomes.__getitem__) for behaviour in behaviours}
    parts["agents"] = outcomes[frozenset(behaviours)]
    method = words.method(scenario, planner, has_benchmark=bool(terms), is_shapley=len(behaviours) <= _MOST_FOR_SHAPLEY)
    return Explanation(
        scenario, name, seeds, _table(scenario, parts), method, tuple(words.warnings(scenario, len(seeds), stops))
    )


def _orders(behaviours: list[str]) -> list[list[str]]:
    """The orders in which they are switched on. Abandonment means nothing until there is a lead time."""
    orders = (
        list(map(list, permutations(behaviours)))
        if len(behaviours) <= _MOST_FOR_SHAPLEY
        else [behaviours[:], behaviours[::-1]]
    )
    for order in orders if {"lead_years", "abandon_share"} <= set(behaviours) else ():
        first, second = sorted(map(order.index, ("lead_years", "abandon_share")))
        order[first], order[second] = "lead_years", "abandon_share"
    return orders


def _figures(scenario: Scenario, name: str, benchmark: Benchmark) -> Floats:
    if benchmark.status is not Status.CONVERGED:
        raise InputError(
            f"There is no gap to explain, as {name} has no figures: it is {benchmark.status}. `compare` says more."
        )
    return np.array([no_entry(scenario).accounts.system_cost - benchmark.accounts.system_cost, benchmark.new_mw.sum()])


def _timeless(scenario: Scenario, rounds: int) -> Scenario:
    """The last year's conditions from the start, and a rational developer who can sign all that it wants."""
    developers = scenario.spec.developers
    size_mw = min(group.project_mw for group in developers.by_group.values())
    projects = int(scenario.spec.years * developers.mw_per_year / size_mw) + 1
    alone = Developers(count=1, project_mw=size_mw, projects_per_year=projects, expectations=Expectations.RATIONAL)
    spec = frozen_in_last_year(scenario.spec).model_copy(update={"years": rounds, "developers": alone})
    return replace(scenario, spec=spec, year=rounds)


def _mean_effect(
    behaviour: str, orders: Iterable[Sequence[str]], outcome: Callable[[frozenset[str]], Floats]
) -> Floats:
    """What switching it on adds, as the mean over these orders of switching all on."""
    earlier = [frozenset(order[: order.index(behaviour)]) for order in orders]
    return np.asarray(np.mean([outcome(on | {behaviour}) - outcome(on) for on in earlier], axis=0))


def _table(scenario: Scenario, parts: dict[str, Floats]) -> pd.DataFrame:
    """Each part has a row a replication, and a column a figure."""
    columns = {}
    for index, name in enumerate(_FIGURES):
        by_replication = pd.DataFrame({part: values[:, index] for part, values in parts.items()})
        columns[name] = by_replication.mean()
        if len(by_replication) > 1:
            columns[f"{name}_ci95"] = half_width(by_replication.std(), len(by_replication))
    return (pd.DataFrame(columns).round(6) + 0.0).assign(data=scenario.data).rename_axis("part")
