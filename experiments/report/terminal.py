"""The report as plain text, 100 columns wide at most."""

import io
import math
import textwrap
from collections.abc import Callable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from experiments.report import auctions, behaviour, levers
from experiments.report.view import GAINS, View, changes_note, data_note, number

WIDTH = 100
_MOST_SITES = 15
_REGIMES_A_TABLE = 4
_NO_FIGURES = {"unbounded": "no end", "not_converged": "unsolved", "target_unmet": "unmet"}
_RULED_HEAD = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def report(view: View, findings: Sequence[str], warnings: Sequence[str]) -> str:
    scenario = view.scenario
    spec = scenario.spec
    settings = [f"{spec.market.pricing} pricing", *behaviour.settings(view)]
    settings += levers.settings(view)
    if view.replications > 1:
        settings.append(f"means of {view.replications} replications")
    about = f"{data_note(scenario)} ({scenario.hours:,} hours); {'; '.join(settings)}"
    heading = (
        f"{scenario.name}: the outcome in year {spec.years}",
        about,
        *behaviour.groups(view),
        changes_note(scenario),
    )
    blocks = [
        "\n".join(wrap(line) for line in heading if line),
        _summary(view),
        wrap(
            "Indented rows are benchmarks: free entry at levelised, average or marginal cost, or a planner. "
            f"Gains are over no entry, in {view.money_unit[1]}; the last three add up to the first. "
            "Curtailment is a share of the potential output of all wind and solar, old and new."
        ),
        *_features(view),
        *(
            _sites(view, view.regimes[first : first + _REGIMES_A_TABLE])
            for first in range(0, len(view.regimes), _REGIMES_A_TABLE)
        ),
    ]
    return "\n\n".join([*blocks, *bullets("Findings", findings), *bullets("Warnings", warnings)])


def bullets(title: str, sentences: Sequence[str]) -> list[str]:
    """One block, or none if there is nothing to say."""
    return ["\n".join([title, *(wrap(f"- {sentence}", "  ") for sentence in sentences)])] if sentences else []


def wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _summary(view: View) -> str:
    columns: dict[str, tuple[str, Callable[[float], str]]] = {
        "new_mw": ("New\nMW", view.mw),
        "grid_added_mw": ("Links\nadded\nMW", view.mw),
        "curtailed_share": ("Curtailed\n%", lambda share: number(100 * share, 1)),
        "consumer_price": (f"Consumer\nprice\n{view.scenario.currency}/MWh", lambda price: number(price, 2)),
    }
    heads = ("Welfare\ngain", "Consumer\ngain", "Wind and\nsolar\ngain", "Other\nplants'\ngain")
    columns |= {name: (head, view.gain) for name, head in zip(GAINS, heads, strict=True)}
    return _by_case(view, columns)


def _features(view: View) -> list[str]:
    """A second table, with a column for each feature that is on."""
    spec, unit = view.scenario.spec, view.money_unit[1]

    def hundredths(value: float) -> str:
        return number(value, 2)

    carbon = spec.market.carbon_price_per_t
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
        (view.changes_over_time, "discounted_welfare_gain", "Welfare\ngain, all\nyears", view.gain),
    ]
    notes = {
        f"Money is in {unit}.": spec.storage or carbon or spec.reform,
        "Grid storage counts among other plants.": spec.storage,
        "The gains of government and climate count in welfare too, and cancel.": carbon,
        "The incumbent gain is against no reform.": spec.reform,
        "+/- is half the width of the 95% interval.": view.is_uncertain and view.replications > 1,
        f"The last column is a discounted total, in {unit.removesuffix(' a year')}.": view.changes_over_time,
    }
    columns = {name: (head, shown) for is_on, name, head, shown in choices if is_on}
    blocks = (
        [_by_case(view, columns, only_filled=True), wrap(" ".join(note for note, is_on in notes.items() if is_on))]
        if columns
        else []
    )
    return [block for block in blocks if block]


def _by_case(view: View, columns: dict[str, tuple[str, Callable[[float], str]]], only_filled: bool = False) -> str:
    labels = {}
    for regime in view.regimes:
        labels[regime] = regime + " (unmet)" * (regime in view.short_of_target)
        if regime in view.benchmark_of:
            labels[view.benchmark_of[regime]] = f"  {view.benchmark_of[regime]}"
    others = {case: f"  {case}" for case in view.summary.index if case not in labels}

    if only_filled:
        filled = view.summary[list(columns)].dropna(how="all").index
        labels, others = ({case: label for case, label in part.items() if case in filled} for part in (labels, others))

    rows: list[list[str]] = []
    for case, label in (labels | others).items():
        if case == next(iter(others), None):
            rows.append(["also"])
        cells = [_cell(view.column(name)[case], shown) for name, (_, shown) in columns.items()]
        if case not in view.regimes and not view.is_solved(case):
            cells[0] = _NO_FIGURES[str(view.summary.loc[case, "status"])]
        rows.append([label, *cells])
    return table(["", *(head for head, _ in columns.values())], rows)


def _sites(view: View, regimes: list[str]) -> str:
    sites = view.largest_sites(_MOST_SITES)

    def column(regime: str) -> list[str]:
        built = [view.mw(mw) for mw in view.new_mw[regime][sites]]
        if regime not in view.benchmark_of:
            return built
        theory = [f"({_cell(mw, view.mw)})" for mw in view.new_mw[view.benchmark_of[regime]][sites]]
        width = max(map(len, theory))
        return [f"{mw} {benchmark:>{width}}" for mw, benchmark in zip(built, theory, strict=True)]

    rows = list(zip(sites, *map(column, regimes), strict=True))
    left_out = len(view.new_mw) - len(sites)
    note = f"\nThe other {left_out} sites are in capacity.csv." if left_out else ""
    return table(["New MW (benchmark)", *(textwrap.fill(regime, 16) for regime in regimes)], rows) + note


def _cell(value: float, shown: Callable[[float], str]) -> str:
    return "-" if math.isnan(value) else shown(value)


def table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    drawn = Table(box=_RULED_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for index, head in enumerate(heads):
        # Only names may fold: a figure cut short would read as another figure.
        drawn.add_column(Text(head), justify="right" if index else "left", no_wrap=bool(index), overflow="fold")
    for row in rows:
        drawn.add_row(*map(Text, row))
    text = io.StringIO()
    Console(file=text, width=WIDTH, color_system=None, force_jupyter=False, legacy_windows=False).print(drawn)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
