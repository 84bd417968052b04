"""Draws a `TileMap` as an image."""

import textwrap

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from experiments.output.charts import TileMap
from experiments.output.image.style import NOTE_LETTERS, new_figure


def draw(chart: TileMap) -> Figure:
    """Draws the tiles, with text that shrinks as the columns grow in number."""
    columns, rows = len(chart.x_ticks), len(chart.y_ticks)
    # The key is given line by line, so that a long one is not cut short as a note would be.
    notes = [*textwrap.wrap(chart.key, NOTE_LETTERS), *chart.notes]
    figure = new_figure(chart.title, 1.9 + (0.6 + 0.15 * len(chart.tiles[0][0].asides)) * rows, notes)
    axes, letters = figure.subplots(), max(100 // columns, 8)
    for y, row in enumerate(chart.tiles):
        for x, tile in enumerate(row):
            hatch = "///" if tile.is_striped else None
            corner = x - 0.5, y - 0.5
            axes.add_patch(Rectangle(corner, 1, 1, facecolor=tile.colour, edgecolor="white", hatch=hatch, lw=2))
            lines = tile.name, *tile.details, *(f"({aside})" for aside in tile.asides)
            text = "\n".join(textwrap.fill(line, letters) for line in lines if line)
            axes.text(x, y, text, ha="center", va="center", fontsize=min(9.5, max(85 / columns, 4)))
    axes.set(
        xlim=(-0.5, columns - 0.5),
        ylim=(rows - 0.5, -0.5),
        xlabel=chart.x_label,
        ylabel=textwrap.fill(chart.y_label, 12 + 7 * rows),
    )
    x_ticks = [textwrap.fill(label, letters) for label in chart.x_ticks]
    y_ticks = [textwrap.fill(label, 20) for label in chart.y_ticks] if chart.y_label else [""]
    axes.set_xticks(range(columns), x_ticks, fontsize=min(9, max(90 / columns, 4)))
    axes.set_yticks(range(rows), y_ticks, fontsize=9)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return figure
