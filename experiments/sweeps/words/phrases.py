"""The names and notes that several parts of a sweep's report share."""

from abm.common.outcomes import Reinforcement
from experiments.comparison.view import GRID_OPTIONS, link_caveat
from experiments.output.scenario_notes import data_note
from experiments.output.wording import count, listed
from experiments.sweeps.analysis.classes import RegimeClass
from experiments.sweeps.view import View

MEASURE_NAMES = {
    "welfare_gain": "welfare",
    "system_cost": "system cost",
    "consumer_price": "the consumer price",
    "new_mw": "new capacity",
}
REGRET_NOTE = "Regret is how far a regime is from the best one in its table at the same point. A tie has none."
_NEGLIGIBLE_INTERVAL_SHARE = 1e-6
"""An interval that is narrower than this share of its mean is only rounding."""


def about(view: View) -> str:
    """Says how large the sweep is, and where its hourly data comes from."""
    plan = view.plan
    kinds = {planned.data for planned in plan.points}
    if len(kinds) == 1:
        data = data_note(plan.first_scenario)
    else:
        data = f"Hourly data of several kinds: {listed(sorted(kinds))}"
    return f"{count(len(plan.points), 'point')} and {count(len(plan.seeds), 'replication')}. {data}."


def caption(view: View) -> str:
    """The last note under a figure, which lets it stand apart from the report."""
    return f"{view.plan.name}. {about(view)}"


def class_name(view: View, regime_class: RegimeClass) -> str:
    """Names a class of regimes, as in "without new links", or by its regimes if its option for the grid varies.

    A class that has every regime needs no name, unless it has one way of building links throughout.
    """
    is_only_class = len(view.measures.classes) == 1
    if len(regime_class.options) > 1:
        return "" if is_only_class else f"among {listed(regime_class.regimes)}"
    (option,) = regime_class.options
    return "" if is_only_class and option is Reinforcement.NONE else GRID_OPTIONS[option]


def ranking_name(view: View, measure: str, regime_class: RegimeClass) -> str:
    """Names a measure within a class of regimes, as in "welfare without new links"."""
    return f"{MEASURE_NAMES[measure]} {class_name(view, regime_class)}".rstrip()


def expansion_notes(view: View) -> list[str]:
    """The note that the option for the grid differs between regimes or between points, if it does."""
    classes = view.measures.classes
    if all(len(one.options) == 1 for one in classes):
        return [link_caveat({one.options[0]: list(one.regimes) for one in classes})] if len(classes) > 1 else []
    if len(classes) > 1:
        options = "; ".join(f"{listed(one.regimes)} {_options_in_words(one)}" for one in classes)
        return [
            f"The regimes' options for the grid differ at some points ({options}), "
            "so gaps across them can mix the rule with the wires."
        ]
    return [
        f"The option for the grid varies between points ({_options_in_words(classes[0])}), "
        "and at each point all regimes have the same."
    ]


def _options_in_words(regime_class: RegimeClass) -> str:
    return " or ".join(GRID_OPTIONS[option] for option in regime_class.options)


def interval_note(view: View) -> str:
    """Says what each response is a mean of, and what its interval is over."""
    experiment = view.plan.experiment
    has_other_inputs = len(experiment.inputs) > 1
    mean = "Each figure is a mean over the other inputs" if has_other_inputs else "Each figure is a mean"
    if experiment.sample:
        return f"{mean}, in bins of a sampled range, with its 95% interval over the sample."
    if len(view.plan.seeds) == 1:
        no_interval = "One replication gives no interval."
        return f"{mean}. {no_interval}" if has_other_inputs else no_interval
    note = f"{mean}, with its 95% interval over replications."
    widths = view.responses["high"] - view.responses["low"]
    if (widths <= _NEGLIGIBLE_INTERVAL_SHARE * (1 + view.responses["mean"].abs())).all():
        note += " They all agree."
    return note
