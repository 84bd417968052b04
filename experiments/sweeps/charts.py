"""A sweep's charts as plain data, for the page and for the figure files."""

from functools import partial

import numpy as np
import pandas as pd

from abm.common.outcomes import Reinforcement
from experiments.output.charts import BarChart, Chart, Description, Line, Panel, Tile, TileMap
from experiments.output.tables import records
from experiments.sweeps.words import NAMES, Words

_TIED, _EMPTY = "#DDDDDD", "#FFFFFF"
_MOST_LEVELS = 30
_MOST_ROWS = 40


def map_name(figure: str, *, is_second: bool) -> str:
    """The name of a map's files. There is a second map if both classes have regimes to rank."""
    return f"map_{figure}" + "_on_request" * is_second


def winner_map(words: Words, figure: str, option: Reinforcement) -> TileMap:
    analysis, found = (
        words.analysis,
        {(one["across"], one["up"]): one for one in records(words.rows("winners", figure, option))},
    )
    (across, up), names = (_some(one.labels) for one in analysis.map_levels), [*analysis.map_inputs, "", ""]

    gaps = analysis.beside(figure, option)
    beside = {
        (x, y): tuple(f"{regime}: {words.signed(figure, gap)}" for regime, gap in gaps[points].mean().items())
        for x, y, points in analysis.cells(figure)
    }

    def cell(x: str, y: str) -> Tile:
        if (one := found.get((x, y))) is None:
            return Tile("no point", ("", ""), _EMPTY)
        is_even = not one["lead"]
        lead = "" if is_even else f"by {words.shown(figure, one['lead'])}"
        if one["is_too_close"]:
            lead = "a tie" if is_even else f"a tie, ahead {lead}"
        colour = _tint(words.colours[one["winner"]]) if one["winner"] in words.colours else _TIED
        share = f"at {one['share']:.0%}" if one["share"] < 1 else ""
        winner = "all equal" if is_even and not one["is_too_close"] else one["winner"]
        return Tile(winner, (lead, share), colour, not one["is_clear"], beside[x, y])

    cells = [[cell(x, y) for x in across] for y in reversed(up)]
    notes = {
        f'"By" is the lead over the next regime, in {words.units[figure][1]}.': True,
        "In a tie, one project more or less could reverse the gap.": any(one["is_too_close"] for one in found.values()),
        f"In brackets is {NAMES[figure]} under a regime that is not ranked here, less the best in the cell.": len(
            gaps.columns
        ),
        **dict.fromkeys(words.wires_notes, True),
        "Each cell is a mean over its points.": any(one["points"] > 1 for one in found.values()),
        '"At" is the share of them at which that regime wins or ties.': any(
            one.details[1] for row in cells for one in row
        ),
        "In a striped cell, chance could reverse the lead.": any(one.is_striped for row in cells for one in row),
        "Only some values are shown; winners.csv has all.": any(
            len(one.labels) > _MOST_LEVELS for one in analysis.map_levels
        ),
    }
    note = " ".join(text for text, applies in notes.items() if applies)
    return TileMap(
        words.who_wins(figure, option),
        names[0],
        across,
        names[1],
        up[::-1],
        cells,
        note,
        [f"{analysis.plan.name}. {words.about}"],
    )


def _some(labels: list[str]) -> list[str]:
    return (
        labels
        if len(labels) <= _MOST_LEVELS
        else [labels[at] for at in np.linspace(0, len(labels) - 1, 12).round().astype(int)]
    )


def _tint(colour: str) -> str:
    """Light enough for dark text."""
    return "#" + "".join(f"{round(0.55 * int(colour[at : at + 2], 16) + 0.45 * 255):02X}" for at in (1, 3, 5))


def response_curves(words: Words, figure: str) -> Chart | None:
    """For the inputs that are numbers."""
    rows, (size, unit, _), panels = words.rows("responses", figure).dropna(subset="value"), words.units[figure], []
    for key, of_input in rows.groupby("input", sort=False):
        lines = []
        for at, (regime, colour) in enumerate(words.colours.items()):
            own = of_input[of_input["case"] == regime]
            width = 1.6 + 2.4 * (len(words.colours) - 1 - at) / len(words.colours)
            band = own["low"] / size, own["high"] / size
            lines.append(Line(regime, own["value"], own["mean"] / size, colour, width=width, band=band))
        if of_input["value"].nunique() > 1:
            panels.append(Panel(str(key), unit[0].upper() + unit[1:], lines, y_range=(None, None)))
    if not panels:
        return None
    notes = [interval_note(words), *words.wires_notes, f"{words.analysis.plan.name}. {words.about}"]
    return Chart(_widest_response(words, figure), panels, notes)


def _widest_response(words: Words, figure: str) -> str:
    """In a sample, the other inputs move each mean too. So an input is named only if it leads by more than that."""
    rows, name = words.rows("responses", figure), NAMES[figure]
    by_line = rows.groupby(["input", "case"], sort=False)
    spans = by_line["mean"].agg(np.ptp)
    widest = records(spans.reset_index().sort_values("mean", kind="stable"))[-1]
    key, regime, span = widest["input"], widest["case"], words.shown(figure, widest["mean"])
    if not float(span.replace(",", "")):
        return f"{name.capitalize()} does not move with {key if rows['input'].nunique() == 1 else 'these inputs'}"
    if key in words.analysis.plan.experiment.sampled:
        own, rivals = by_line.get_group((key, regime)), spans.xs(regime, level="case").drop(key)
        if not own["low"].max() - own["high"].min() > max(rivals, default=0):
            return f"This sample does not show which input moves {name} the most"
    most = " most" * (rows["input"].nunique() > 1)
    return f"{name.capitalize()} moves{most} with {key}: by {span} {words.units[figure][1]} under {regime}"


def interval_note(words: Words) -> str:
    plan = words.analysis.plan
    others = " over the other inputs" * (len(plan.experiment.inputs) > 1)
    if plan.experiment.sample:
        return f"Each figure is a mean{others}, in bins of a sampled range, with its 95% interval over the sample."
    if len(plan.seeds) == 1:
        return f"Each figure is a mean{others}. " * bool(others) + "One replication gives no interval."
    responses = words.analysis.responses
    agree = bool(((responses["high"] - responses["low"]) <= 1e-6 * (1 + responses["mean"].abs())).all())
    return f"Each figure is a mean{others}, with its 95% interval over replications." + " They all agree." * agree


def images(words: Words) -> dict[str, Description]:
    """The figures that a sweep saves as image files, by the name of each file."""
    analysis, charts = words.analysis, dict[str, Description]()
    if analysis.plan.experiment.inputs:
        for figure, option in words.contests:
            name = map_name(figure, is_second=option is not analysis.ranked_classes[0])
            charts[f"{name}.png"] = winner_map(words, figure, option)
    for figure in analysis.reported:
        if chart := response_curves(words, figure):
            charts[f"response_{figure}.png"] = chart
    return charts


def regret(words: Words, figure: str, option: Reinforcement) -> BarChart:
    """What choosing each regime everywhere would lose, against the best regime at each point."""
    rows = words.rows("regret", figure, option).set_index("case")
    values = rows[["mean", "p90", "most"]].T.set_axis(["Mean", "90th percentile", "Worst"])
    heading = f"Regret, {words.units[figure][1]}"
    return BarChart(words.least_regret(figure, option), heading, values, words.colours, partial(words.shown, figure))


def response_bars(words: Words, figure: str) -> list[BarChart]:
    """The response to each input that is not a number."""
    rows, charts = words.rows("responses", figure), []
    for key, own in rows[rows["value"].isna()].groupby("input", sort=False):
        mean, high = (_by_regime(own, "level", name, words) for name in ("mean", "high"))
        half_widths = (high - mean).where(high - mean > 1e-6)
        title, heading = NAMES[figure].capitalize(), f"{key}; {words.units[figure][1]}"
        charts.append(
            BarChart(title, heading, mean, words.colours, partial(words.shown, figure), half_widths=half_widths)
        )
    return charts


def sobol_indices(words: Words, figure: str) -> BarChart:
    """Each input's total index, with its first-order index marked on it."""
    rows = words.rows("sobol", figure)
    total, half_widths, first = (_by_regime(rows, "input", name, words) for name in ("total", "total_ci95", "first"))
    title, marks = words.what_matters(figure), first.clip(lower=0)
    return BarChart(title, "Share of variance", total, words.colours, "{:.0%}".format, marks, half_widths)


def _by_regime(rows: pd.DataFrame, index: str, values: str, words: Words) -> pd.DataFrame:
    """One column of a tidy table, spread into a column for each regime."""
    table = rows.pivot(index=index, columns="case", values=values).astype(float)
    return table.reindex(index=rows[index].unique()[:_MOST_ROWS], columns=list(words.colours))
