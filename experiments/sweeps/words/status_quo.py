"""The findings that set each regime against the status quo, which the scenario names as its `baseline`."""

from collections.abc import Iterator

from experiments.output.wording import count, listed
from experiments.sweeps.analysis.winners import standings_of
from experiments.sweeps.view import View
from experiments.sweeps.words.phrases import MEASURE_NAMES


def against_status_quo(view: View) -> Iterator[str]:
    """Says at how many points each other regime does better than the status quo, and worse, beyond a tie or chance."""
    status_quo = view.plan.status_quo
    reforms = [regime for regime in view.plan.regimes if regime != status_quo]
    measures = [measure for measure in view.measures.ranking_in_report if view.measures.is_known(measure).any()]
    if not (status_quo and reforms and measures):
        return
    basis = ", in one replication" if view.plan.lacks_replications else ""
    for measure in measures:
        records = "; ".join(_record(view, measure, regime, status_quo) for regime in reforms)
        yield f"On {MEASURE_NAMES[measure]}, against the status quo ({status_quo}){basis}: {records}"

    own_class = next(one for one in view.measures.classes if status_quo in one.regimes)
    if outside := [regime for regime in reforms if regime not in own_class.regimes]:
        yield (
            f"The status quo's option for the grid is not always that of {listed(outside)}, "
            "so a change from it mixes the rule with the wires"
        )


def _record(view: View, measure: str, regime: str, status_quo: str) -> str:
    """One regime's record, as in "lifo does better at 4 of 6 points and worse at 1"."""
    standings = standings_of(view.measures, measure, (regime, status_quo))
    is_beaten = dict(zip(standings.rivals, ~standings.may_be_best.T, strict=True))
    better_count, worse_count = int(is_beaten[status_quo].sum()), int(is_beaten[regime].sum())
    points = count(standings.point_count, "point")
    if better_count and worse_count:
        return f"{regime} does better at {better_count:,} of {points} and worse at {worse_count:,}"
    if better_count:
        return f"{regime} does better at {better_count:,} of {points}"
    if worse_count:
        return f"{regime} does worse at {worse_count:,} of {points}"
    return f"{regime} is not clearly better or worse at any point"
