"""An explanation in words."""

from collections.abc import Iterator

from abm import Scenario
from abm.scenario.paths import has_paths
from experiments.common.replications import is_random
from experiments.explanation.view import View
from experiments.output.scenario_notes import changes_note, data_note, data_warnings
from experiments.output.terminal import bullets, table, wrap
from experiments.output.wording import money_unit, number


def label(view: View, part: str) -> str:
    names = {
        "regime": f"the regime, {view.regime}",
        "order_and_size": "the order and size of projects",
        "reform": "the years before the reform",
    }
    return names.get(part, part)


def unit_of(view: View) -> tuple[float, str]:
    return money_unit(view.scenario, float(view.table["welfare_gain"].abs().max()))


def headline(view: View) -> str:
    gain, (size, unit) = view.table["welfare_gain"], unit_of(view)
    gap, parts = gain.iloc[-1] - gain.iloc[0], gain.iloc[1:-1]
    if round(gap / size, 1) == 0:
        return f"Under {view.regime}, developers reach the planner's welfare"
    # Behaviours can offset one another, so they are named only if together they matter most.
    towards_gap = parts * (1 if gap > 0 else -1)
    of_behaviours = towards_gap[view.scenario.spec.developers.behaviours]
    others = towards_gap.drop(list(of_behaviours.index))
    largest = str((of_behaviours if len(of_behaviours) and of_behaviours.sum() > others.max() else others).idxmax())
    half = view.table["welfare_gain_ci95"].iloc[-1] if "welfare_gain_ci95" in view.table else 0
    amount = number(abs(gap) / size, 1) + f" +/- {number(half / size, 1)}" * bool(half)
    cause = label(view, largest).split(",")[0]
    if largest == "regime" and view.scenario.has_auction:
        cause += " and the target, which the planner is free to pass"
    return (
        f"Under {view.regime}, welfare is {amount} {unit} {'below' if gap < 0 else 'above'} the planner's; "
        f"the largest part is due to {cause}"
    )


def method(scenario: Scenario, planner: str, has_benchmark: bool, is_shapley: bool) -> str:
    spec = scenario.spec
    equilibrium = "its free-entry benchmark"
    if not has_benchmark:
        equilibrium = "what one rational developer would build under it at once, in the last year's conditions"
    waits = spec.access.non_firm_years or any(own.non_firm_years for own in spec.regimes.values())
    has_history = has_paths(spec) or waits or any(link.lead_years for link in spec.links.values())
    text = (
        f"The regime's part is {equilibrium}, less {planner}. The order and size of projects is a run of plain "
        f"developers, less that. It includes their pace{', and all that changes over the years' * bool(has_history)}."
    )
    if spec.reform:
        text += " That run has no reform; the reform's part is what starting under the earlier regime changes."
    if len(spec.developers.behaviours) == 1:
        return f"{text} The behaviour's part is a run with it, less the plain run, on the same random numbers."
    if spec.developers.behaviours:
        orders = "every order (its Shapley value)" if is_shapley else "two orders, as listed and in reverse"
        text += (
            " A behaviour's part is what it adds as all are switched on one by one, on the same random numbers. "
            f"Behaviours interact, so this is the mean over {orders}."
        )
    return text + " Abandonment always comes after the lead time." * ("abandon_share" in spec.developers.behaviours)


def warnings(scenario: Scenario, replications: int, stops: set[str]) -> Iterator[str]:
    yield from data_warnings(scenario)
    if is_random(scenario) and replications == 1:
        yield "Chance moves these parts, and this is one replication. Run with --replications for their intervals."
    behaviours = set(scenario.spec.developers.behaviours)
    if scenario.has_auction:
        yield (
            "The planner is free to pass the auction's target, and the auction stops at it. "
            "Any gain from passing it counts in the regime's part."
        )
    if scenario.has_auction and (stops - {"target"} or behaviours & {"lead_years", "life_years"}):
        yield "The planner must meet the auction's target. Developers who have less operating can show more welfare."
    if "life_years" in behaviours:
        yield "Projects retire and are replaced, so the last year may be one point of a cycle."
    if "years" in stops:
        yield "In some of the runs, entry was still going on in the last year. So the horizon shapes these parts."


def report(view: View) -> str:
    scenario, parts, (size, unit) = view.scenario, view.table, unit_of(view)

    def cell(part: str, column: str, scale: float, decimals: int) -> str:
        half = parts[f"{column}_ci95"][part] if f"{column}_ci95" in parts else 0
        return number(parts[column][part] / scale, decimals) + f" +/- {number(half / scale, decimals)}" * bool(half)

    signs = ["", *["+ "] * (len(parts) - 2), "= "]
    rows = [
        [sign + label(view, part), cell(part, "welfare_gain", size, 1), cell(part, "new_mw", 1, 0)]
        for sign, part in zip(signs, parts.index, strict=True)
    ]
    means = f"; means of {len(view.seeds)} replications, with 95% intervals" * (len(view.seeds) > 1)
    heading = f"{scenario.name}: year {scenario.spec.years}", data_note(scenario) + means, changes_note(scenario)
    blocks = [
        "\n".join(wrap(line) for line in heading if line),
        wrap(f"{headline(view)}."),
        table(["", f"Welfare gain\n{unit}", "New MW"], rows),
        f"Method\n{wrap(view.method)}",
    ]
    return "\n\n".join([*blocks, *bullets("Warnings", view.warnings)])
