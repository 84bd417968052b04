"""A sweep's figure files."""

import textwrap
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from experiments.report.canvas import house_style, page, save
from experiments.report.plots import draw
from experiments.sweeps.pictures import WinnerMap, map_name, response_curves, winner_map
from experiments.sweeps.words import Words


def save_figures(words: Words, folder: Path) -> None:
    plan = words.analysis.plan
    with house_style():
        for figure, option in words.contests if plan.experiment.inputs else ():
            drawn = _map(winner_map(words, figure, option), f"{plan.name}. {words.about}")
            save(drawn, folder / map_name(figure, is_second=option is not words.analysis.ranked_classes[0]))
        for figure in words.analysis.reported:
            if chart := response_curves(words, figure):
                save(draw(chart), folder / f"response_{figure}")


def _map(winners: WinnerMap, about: str) -> Figure:
    (x_name, xs), (y_name, ys) = winners.across, winners.up
    notes = [line for note in (winners.note, about) for line in textwrap.wrap(note, 135)]
    figure = page(winners.title, 1.9 + (0.6 + 0.15 * len(winners.cells[0][0].beside)) * len(ys), notes)
    axes, letters = figure.subplots(), max(100 // len(xs), 8)
    for y, row in enumerate(winners.cells):
        for x, cell in enumerate(row):
            hatch = None if cell.is_clear else "///"
            axes.add_patch(
                Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=cell.colour, edgecolor="white", hatch=hatch, lw=2)
            )
            lines = cell.winner, cell.lead, cell.share, *(f"({one})" for one in cell.beside)
            text = "\n".join(textwrap.fill(line, letters) for line in lines if line)
            axes.text(x, y, text, ha="center", va="center", fontsize=min(9.5, max(85 / len(xs), 4)))
    axes.set(
        xlim=(-0.5, len(xs) - 0.5),
        ylim=(len(ys) - 0.5, -0.5),
        xlabel=x_name,
        ylabel=textwrap.fill(y_name, 12 + 7 * len(ys)),
    )
    axes.set_xticks(
        range(len(xs)), [textwrap.fill(label, letters) for label in xs], fontsize=min(9, max(90 / len(xs), 4))
    )
    axes.set_yticks(range(len(ys)), [textwrap.fill(label, 20) for label in ys] if y_name else [""], fontsize=9)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return figure
