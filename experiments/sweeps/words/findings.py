"""A sweep's findings. Some of these sentences also serve as the titles of figures, so they have no full stop."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.output.tables import records
from experiments.output.wording import count, listed
from experiments.sweeps.analysis.classes import RegimeClass
from experiments.sweeps.analysis.winners import extreme_levels, gaps_from_class, standings_of
from experiments.sweeps.view import View, rows_for
from experiments.sweeps.words.phrases import MEASURE_NAMES, class_name, expansion_notes, ranking_name
from experiments.sweeps.words.status_quo import against_status_quo

_BEST_OF_MEASURE = {
    "welfare_gain": "the most welfare",
    "system_cost": "the lowest system cost",
    "consumer_price": "the lowest consumer price",
}
_MOST_INPUTS_RANKED = 3
_MOST_LEVELS_NAMED = 4


def findings_of(view: View) -> tuple[str, ...]:
    """All the findings, as whole sentences, in the order of the report."""
    sentences = [*against_status_quo(view), *_changing_baseline(view)]
    for measure, regime_class in view.rankings:
        sentences.append(who_wins(view, measure, regime_class))
        sentences += _reversible_leads(view, measure, regime_class)
        sentences.append(cost_of_wrong_choice(view, measure, regime_class))
    sentences += _across_classes(view)
    for measure in view.measures.ranking_in_report:
        if rows_for(view.sobol, measure)["input"].nunique() > 1:
            sentences.append(which_input_matters(view, measure))
    return tuple(f"{sentence}." for sentence in sentences)


def _changing_baseline(view: View) -> Iterator[str]:
    """If the inputs change the system cost with no entry, says so, and ranks the grid's values by system cost."""
    if not view.measures.baseline_varies:
        return
    yield (
        "The inputs change the system cost with no entry, so gains over it do not compare between points. "
        "This report goes by system cost, which counts an input's own cost only if the scenario gives it one"
    )
    if view.plan.lacks_replications:
        return
    experiment = view.plan.experiment
    unsampled_keys = [key for key in experiment.inputs if key not in experiment.sampled]
    basis = ", on the mean over the other inputs" if len(experiment.inputs) > 1 else ""
    for key in unsampled_keys[:_MOST_INPUTS_RANKED]:
        extremes = extreme_levels(view.measures, view.design, key, "system_cost")
        affected = [regime for regime, levels in extremes.items() if levels.best != levels.worst]
        unaffected = [regime for regime in extremes if regime not in affected]
        if affected:
            lowest = _levels_under_regimes({regime: extremes[regime].best for regime in affected})
            highest = _levels_under_regimes({regime: extremes[regime].worst for regime in affected})
            yield f"By {key}{basis}, system cost is lowest at {lowest}. It is highest at {highest}"
        if unaffected:
            yield f"Under {listed(unaffected)}, no value of {key} gives a clearly lower system cost than another"


def _levels_under_regimes(levels_by_regime: dict[str, list[str]]) -> str:
    """Names each regime's levels of an input, as in "400 under lifo; 400 or 800 (a tie) under firm"."""
    regimes_by_phrase: dict[str, list[str]] = {}
    for regime, levels in levels_by_regime.items():
        phrase = " or ".join(levels) if len(levels) <= _MOST_LEVELS_NAMED else f"any of {len(levels)} values"
        if len(levels) > 1:
            phrase += " (a tie)"
        regimes_by_phrase.setdefault(phrase, []).append(regime)
    return "; ".join(f"{phrase} under {listed(regimes)}" for phrase, regimes in regimes_by_phrase.items())


def who_wins(view: View, measure: str, regime_class: RegimeClass) -> str:
    """Says at how many points each regime of a class is the best on a measure."""
    text = _count_wins(rows_for(view.regret, measure, regime_class), _BEST_OF_MEASURE[measure])
    if view.plan.lacks_replications:
        text += ", in one replication"
    name = class_name(view, regime_class)
    if not name:
        return text
    # A sentence that starts with a regime's name keeps that name's own case.
    if text.startswith("No regime"):
        text = "no regime" + text.removeprefix("No regime")
    return f"{name[0].upper()}{name[1:]}, {text}"


def _count_wins(regret: pd.DataFrame, best: str) -> str:
    regret = regret.sort_values("best_share", ascending=False, kind="stable")
    point_count = int(regret["points"].iloc[0])
    sole_wins = dict(zip(regret["case"], (regret["alone_share"] * point_count).round().astype(int), strict=True))
    winners = sorted((regime for regime in sole_wins if sole_wins[regime]), key=lambda regime: -sole_wins[regime])
    never_beaten = list(regret["case"][regret["best_share"] == 1])
    if not winners:
        text = f"No regime alone gives {best} at any point"
        return f"{text}: {listed(never_beaten)} tie for it" if never_beaten else text

    leader, *others = winners
    if sole_wins[leader] == point_count:
        return f"{leader} gives {best} at {'every point' if point_count > 1 else 'the one point'}"
    text = f"{leader} gives {best} at {sole_wins[leader]:,} of {count(point_count, 'point')}"
    if others:
        text += ", and " + listed(f"{regime} at {sole_wins[regime]:,}" for regime in others)
    if tied_count := point_count - sum(sole_wins.values()):
        text += f"; at the other {tied_count:,}, {'it ties' if never_beaten else 'there is a tie'}"
    return text


def _reversible_leads(view: View, measure: str, regime_class: RegimeClass) -> Iterator[str]:
    """Says at how many points one project, or chance, could reverse the lead."""
    standings = standings_of(view.measures, measure, regime_class.regimes)
    lead = f"the lead on {ranking_name(view, measure, regime_class)}"
    points = count(standings.point_count, "point")
    if standings.too_close_count:
        yield (
            f"At {standings.too_close_count:,} of {points}, {lead} is too close to call, and counts as a tie: "
            "one project more or less could reverse it"
        )
    if standings.unclear_count:
        yield f"At {standings.unclear_count:,} of {points}, chance could reverse {lead} (paired 95% interval)"


def cost_of_wrong_choice(view: View, measure: str, regime_class: RegimeClass) -> str:
    """Names the regimes of a class with the largest and the smallest worst regret."""
    regret = rows_for(view.regret, measure, regime_class)
    opening = f"On {ranking_name(view, measure, regime_class)}"
    has_close_ties = standings_of(view.measures, measure, regime_class.regimes).too_close_count > 0
    smallest, largest = regret["most"].min(), regret["most"].max()
    if not largest:
        difference = "clear difference" if has_close_ties else "difference"
        return f"{opening}, the choice of regime makes no {difference}"

    riskiest = " or ".join(regret["case"][regret["most"] == largest])
    text = f"{opening}, to choose {riskiest} can cost {view.as_text(measure, largest)} {view.units[measure].name}"
    if smallest == largest:
        return text
    safest = " or ".join(regret["case"][regret["most"] == smallest])
    if smallest:
        cost = f"at most {view.as_text(measure, smallest)}"
    elif has_close_ties:
        cost = "nothing beyond a tie"
    else:
        cost = "nothing"
    return f"{text}, and to choose {safest} {cost}"


def _across_classes(view: View) -> Iterator[str]:
    """States the results of the other classes beside that of the first, and ranks no class against another."""
    first_class, *other_classes = view.measures.classes
    if not other_classes:
        yield from (note.removesuffix(".") for note in expansion_notes(view))
        return
    divide = "that divide" if len(other_classes) == 1 else "those divides"
    yield f"{expansion_notes(view)[0]} No winner is named across {divide}"
    if len(first_class.regimes) == 1:
        rival = first_class.regimes[0]
    elif len(other_classes) == 1:
        rival = "the best of the others"
    else:
        rival = f"the best of {listed(first_class.regimes)}"
    for measure in view.measures.ranking_in_report:
        gaps_by_regime = gaps_from_class(view.measures, measure, first_class).dropna()
        if gaps_by_regime.empty:
            continue
        for regime, gaps in gaps_by_regime.items():
            least, most = view.as_signed_text(measure, gaps.min()), view.as_signed_text(measure, gaps.max())
            span = least if least == most else f"{least} to {most}"
            yield f"Under {regime}, {MEASURE_NAMES[measure]} differs by {span} {view.units[measure].name} from {rival}"


def which_input_matters(view: View, measure: str) -> str:
    """Names the input with the largest total Sobol index under each regime, where it clearly leads."""
    regimes_by_input: dict[str, list[str]] = {}
    unclear_regimes = []
    for regime, indices in rows_for(view.sobol, measure).groupby("case", sort=False):
        key = _clearly_leading_input(indices)
        if key is None:
            unclear_regimes.append(str(regime))
        else:
            regimes_by_input.setdefault(key, []).append(str(regime))
    if not regimes_by_input:
        return f"No one input clearly moves {MEASURE_NAMES[measure]} the most"

    experiment = view.plan.experiment
    is_partly_sampled = experiment.sample is not None and experiment.inputs != experiment.sampled
    subject = "Of the sampled inputs, the one" if is_partly_sampled else "The input"
    leaders = "; ".join(f"{key} under {listed(regimes)}" for key, regimes in regimes_by_input.items())
    text = f"{subject} that most moves {MEASURE_NAMES[measure]} is {leaders}"
    if unclear_regimes:
        text += f". Under {listed(unclear_regimes)}, none clearly leads"
    return text


def _clearly_leading_input(indices: pd.DataFrame) -> str | None:
    """The input whose total index exceeds every other's by more than their two intervals together, if any does."""
    top, *others = records(indices.fillna({"total_ci95": 0}).sort_values("total", ascending=False, kind="stable"))
    if all(top["total"] - other["total"] > np.hypot(top["total_ci95"], other["total_ci95"]) for other in others):
        return str(top["input"])
    return None
