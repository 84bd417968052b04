"""The tables of regimes against benchmarks, as the terminal and the page both show them."""

from collections.abc import Callable
from dataclasses import dataclass

from experiments.comparison.view import GAINS, View
from experiments.comparison.words import auctions, behaviour
from experiments.comparison.words import policy as levers
from experiments.output.scenario_notes import changes_note, data_note
from experiments.output.wording import cell, number

Columns = dict[str, tuple[str, Callable[[float], str]]]
_NO_FIGURES = {"unbounded": "no end", "not_converged": "unsolved", "target_unmet": "unmet"}


@dataclass(frozen=True)
class Row:
    case: str
    label: str
    cells: list[str]
    is_regime: bool
    starts_others: bool
    """Whether the benchmarks of no regime start here."""


@dataclass(frozen=True)
class CaseTable:
    heads: dict[str, str]
    """By column of the summary."""
    rows: list[Row]
    note: str


def heading(view: View) -> list[str]:
    """What was run, a line each."""
    scenario = view.scenario
    settings = [f"{scenario.spec.market.pricing} pricing", *behaviour.settings(view), *levers.settings(view)]
    if view.replications > 1:
        settings.append(f"means of {view.replications} replications")
    about = f"{data_note(scenario)} ({scenario.hours:,} hours); {'; '.join(settings)}"
    return [line for line in (about, *behaviour.groups(view), changes_note(scenario)) if line]


def case_tables(view: View) -> list[CaseTable]:
    return [_summary(view), *_features(view)]


def _summary(view: View) -> CaseTable:
    columns: Columns = {
        "new_mw": ("New\nMW", view.mw),
        "grid_added_mw": ("Links\nadded\nMW", view.mw),
        "curtailed_share": ("Curtailed\n%", lambda share: number(100 * share, 1)),
        "consumer_price": (f"Consumer\nprice\n{view.scenario.currency}/MWh", lambda price: number(price, 2)),
    }
    heads = ("Welfare\ngain", "Consumer\ngain", "Wind and\nsolar\ngain", "Other\nplants'\ngain")
    columns |= {name: (head, view.gain) for name, head in zip(GAINS, heads, strict=True)}
    note = (
        "Indented rows are benchmarks: free entry at levelised, average or marginal cost, or a planner. "
        f"Gains are over no entry, in {view.money_unit[1]}; the last three add up to the first. "
        "Curtailment is a share of the potential output of all wind and solar, old and new."
    )
    return _by_case(view, columns, note)


def _features(view: View) -> list[CaseTable]:
    """A second table, with a column for each feature that is on."""
    spec, unit = view.scenario.spec, view.money_unit[1]

    def hundredths(value: float) -> str:
        return number(value, 2)

    carbon = spec.market.carbon_price_per_t
    upgrades = any(one.cost_per_mw_year for link in spec.links.values() for one in link.upgrades)
    choices: list[tuple[object, str, str, Callable[[float], str]]] = [
        (
            view.auctioned,
            "strike_price",
            f"{auctions.strike_name(view, view.auctioned).capitalize()}\n{view.scenario.currency}/MWh",
            hundredths,
        ),
        (view.stores, "storage_release_twh", "Storage\nreleases\nTWh", hundredths),
        (spec.storage, "storage_profit", "Grid\nstorage\nprofit", view.gain),
        (spec.adaptive_plants, "adaptive_mw", "Adaptive\nplants\nMW", view.mw),
        (carbon, "government_gain", "Govern-\nment\ngain", view.gain),
        (carbon, "climate_gain", "Climate\ngain", view.gain),
        (spec.reform, "incumbent_gain", "Incumbent\ngain", view.gain),
        (spec.developers.behaviours, "stranded_mw", "Not\ncovering\ncost, MW", view.mw),
        (view.is_uncertain and view.replications > 1, "welfare_gain_ci95", "Welfare\ngain\n+/-", view.gain),
        (upgrades, "system_cost", "System\ncost", view.gain),
        (view.changes_over_time, "discounted_welfare_gain", "Welfare\ngain, all\nyears", view.gain),
    ]
    notes = {
        f"Money is in {unit}.": spec.storage or carbon or spec.reform or upgrades,
        "Grid storage counts among other plants.": spec.storage,
        "The gains of government and climate count in welfare too, and cancel.": carbon,
        "No entry has the dated upgrades too, so judge them by system cost, against a run without them.": upgrades,
        "The incumbent gain is against no reform.": spec.reform,
        "+/- is half the width of the 95% interval.": view.is_uncertain and view.replications > 1,
        f"The last column is a discounted total, in {unit.removesuffix(' a year')}.": view.changes_over_time,
    }
    columns = {name: (head, shown) for is_on, name, head, shown in choices if is_on}
    note = " ".join(note for note, is_on in notes.items() if is_on)
    return [_by_case(view, columns, note, only_filled=True)] if columns else []


def _by_case(view: View, columns: Columns, note: str, only_filled: bool = False) -> CaseTable:
    paired = [case for regime in view.regimes for case in (regime, view.benchmark_of.get(regime)) if case]
    shown = view.summary[list(columns)].dropna(how="all").index if only_filled else view.summary.index
    others = [case for case in shown if case not in paired]
    rows = []
    for case in dict.fromkeys([*(case for case in paired if case in shown), *others]):
        cells = [cell(view.column(name)[case], as_text) for name, (_, as_text) in columns.items()]
        if case not in view.regimes and not view.is_solved(case):
            cells[0] = _NO_FIGURES[str(view.summary.loc[case, "status"])]
        label = case + " (unmet)" * (case in view.short_of_target)
        rows.append(Row(case, label, cells, case in view.regimes, [case] == others[:1]))
    return CaseTable({name: head for name, (head, _) in columns.items()}, rows, note)
