"""The figures that rank regimes: the map of who wins where, and the bars of regret."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from experiments.output.charts import BarChart, Tile, TileMap
from experiments.output.tables import records
from experiments.sweeps.analysis.classes import RegimeClass
from experiments.sweeps.analysis.winners import gaps_from_class
from experiments.sweeps.view import View, rows_for
from experiments.sweeps.words.findings import cost_of_wrong_choice, who_wins
from experiments.sweeps.words.phrases import MEASURE_NAMES, caption, expansion_notes

_TIE_COLOUR = "#DDDDDD"
_COLOUR_SHARE, _WHITE_SHARE = 0.55, 0.45
"""A tile's colour is this mixture of its winner's colour and white."""
_EMPTY_TILE = Tile("no point", ("", ""), "#FFFFFF")
_MOST_LEVELS = 30
_LEVELS_WHEN_THINNED = 12
"""A side of the map with more than the most levels shows only this many, evenly spread."""


def winner_map(view: View, measure: str, regime_class: RegimeClass) -> TileMap:
    """The map of which regime of a class is best on a measure, over one or two of the inputs."""
    winners = rows_for(view.winners, measure, regime_class)
    winner_by_cell = {(row["across"], row["up"]): row for row in records(winners)}
    unranked_gaps = gaps_from_class(view.measures, measure, regime_class)
    tile_by_cell = {}
    for across, up, is_in_cell in view.design.map_cells(view.measures.is_known(measure)):
        mean_gaps = unranked_gaps[is_in_cell].mean()
        asides = tuple(f"{regime}: {view.as_signed_text(measure, gap)}" for regime, gap in mean_gaps.items())
        tile_by_cell[across, up] = _tile(view, measure, winner_by_cell[across, up], asides)

    across_levels, up_levels = view.design.map_levels
    x_ticks = _thinned(across_levels.labels)
    y_ticks = _thinned(up_levels.labels)[::-1]
    tiles = [[tile_by_cell.get((across, up), _EMPTY_TILE) for across in x_ticks] for up in y_ticks]
    inputs = view.design.map_inputs
    return TileMap(
        title=who_wins(view, measure, regime_class),
        x_label=inputs[0] if inputs else "",
        x_ticks=x_ticks,
        y_label=inputs[1] if len(inputs) > 1 else "",
        y_ticks=y_ticks,
        tiles=tiles,
        key=" ".join(_map_key(view, measure, winners, tiles, has_asides=len(unranked_gaps.columns) > 0)),
        notes=[caption(view)],
    )


def _tile(view: View, measure: str, row: Mapping[str, Any], asides: tuple[str, ...]) -> Tile:
    """The tile for one row of the table of winners."""
    name = row["winner"]
    if row["lead"]:
        lead = f"by {view.as_text(measure, row['lead'])}"
        if row["is_too_close"]:
            lead = f"a tie, ahead {lead}"
    elif row["is_too_close"]:
        lead = "a tie"
    else:
        name, lead = "all equal", ""
    share = f"at {row['share']:.0%}" if row["share"] < 1 else ""
    colour = _lightened(view.colours[row["winner"]]) if row["winner"] in view.colours else _TIE_COLOUR
    return Tile(name, (lead, share), colour, is_striped=not row["is_clear"], asides=asides)


def _map_key(
    view: View, measure: str, winners: pd.DataFrame, tiles: list[list[Tile]], has_asides: bool
) -> Iterator[str]:
    """Says how to read the map, with a sentence for each kind of mark that it has."""
    shown_tiles = [tile for row in tiles for tile in row]
    yield f'"By" is the lead over the next regime, in {view.units[measure].name}.'
    if winners["is_too_close"].any():
        yield "In a tie, one project more or less could reverse the gap."
    if has_asides:
        yield (
            f"In brackets is {MEASURE_NAMES[measure]} under a regime that is not ranked here, "
            "less the best in the cell."
        )
    yield from expansion_notes(view)
    if (winners["points"] > 1).any():
        yield "Each cell is a mean over its points."
    if any(share for _, share in (tile.details for tile in shown_tiles)):
        yield '"At" is the share of them at which that regime wins or ties.'
    if any(tile.is_striped for tile in shown_tiles):
        yield "In a striped cell, chance could reverse the lead."
    if any(len(levels.labels) > _MOST_LEVELS for levels in view.design.map_levels):
        yield "Only some values are shown; winners.csv has all."


def _thinned(labels: list[str]) -> list[str]:
    """The levels to show along one side of the map."""
    if len(labels) <= _MOST_LEVELS:
        return labels
    return [labels[index] for index in np.linspace(0, len(labels) - 1, _LEVELS_WHEN_THINNED).round().astype(int)]


def _lightened(colour: str) -> str:
    """Mixes a colour such as "#0072B2" with white, so that dark text can be read on it."""
    channels = bytes.fromhex(colour.removeprefix("#"))
    return "#" + "".join(f"{round(_COLOUR_SHARE * channel + _WHITE_SHARE * 255):02X}" for channel in channels)


def regret_bars(view: View, measure: str, regime_class: RegimeClass) -> BarChart:
    """What choosing each regime everywhere would lose, against the best regime at each point."""
    rows = rows_for(view.regret, measure, regime_class).set_index("case")
    return BarChart(
        title=cost_of_wrong_choice(view, measure, regime_class),
        heading=f"Regret, {view.units[measure].name}",
        values=rows[["mean", "p90", "most"]].T.set_axis(["Mean", "90th percentile", "Worst"]),
        colours=view.colours,
        as_text=partial(view.as_text, measure),
    )
