"""Draws any description of a figure as an image, and saves it. Import this late, as matplotlib is slow to import."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from experiments.output.charts import BarChart, Chart, Description, TileMap, Timeline, Waterfall
from experiments.output.image import bars, lines, tiles, timeline, waterfall
from experiments.output.image.fonts import warn_of_boxes
from experiments.output.image.style import house_style


def save_images(charts: Mapping[str, Description], folder: Path, *, with_svg: bool = False) -> None:
    """Saves each chart under its name, which is that of a PNG file. `with_svg` puts an SVG file beside each."""
    boxes = [save_image(chart, folder / name, with_svg=with_svg) for name, chart in charts.items()]
    warn_of_boxes(set().union(*boxes))


def save_image(chart: Description, path: Path, *, with_svg: bool) -> set[str]:
    """Saves a chart as a PNG file, and returns the characters in it that no font has."""
    with house_style() as boxes:
        figure = as_image(chart)
        figure.savefig(path)
        if with_svg:
            figure.savefig(path.with_suffix(".svg"), metadata={"Date": None})
    return boxes


def as_image(chart: Description) -> Figure:
    """The matplotlib figure of a description."""
    match chart:
        case Chart():
            return lines.draw(chart)
        case BarChart():
            return bars.draw(chart)
        case Timeline():
            return timeline.draw(chart)
        case Waterfall():
            return waterfall.draw(chart)
        case TileMap():
            return tiles.draw(chart)
