"""Draws a description of a figure as HTML. The page puts the title and the notes where it wants them."""

from markupsafe import Markup

from experiments.output.charts import BarChart, Chart, TileMap
from experiments.output.html import bars, lines
from experiments.output.html.rendering import SHARED


def as_html(chart: Chart | BarChart | TileMap) -> Markup:
    """The HTML of a description, which needs the style sheet parts.css."""
    match chart:
        case Chart():
            return lines.panels(chart.panels)
        case BarChart():
            return bars.draw(chart)
        case TileMap():
            return SHARED.render("tiles", map=chart)
