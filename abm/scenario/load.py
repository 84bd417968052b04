"""Loads a scenario from a file or by its built-in name."""

import os
from collections.abc import Iterator, Mapping
from itertools import permutations
from pathlib import Path

import networkx as nx
import numpy as np

from abm.errors import InputError, suggest
from abm.scenario.document import Document
from abm.scenario.record import Record
from abm.scenario.scenario import Scenario
from abm.scenario.schema import Pricing, Spec
from abm.scenario.validation import validate
from abm.series.text import decode, read_bytes

BUILT_IN = {path.stem: path for path in sorted((Path(__file__).parent / "builtin").glob("*.yaml"))}


def load_scenario(source: str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Scenario:
    """Reads and checks a scenario file, or the built-in scenario of that name.

    `overrides` changes or adds keys, as in `{"links.B6.capacity_mw": 10000}`; None removes one.
    Raises `InputError` if anything is wrong with the scenario or its data.
    """
    path = _locate(source)
    document = Document(decode(read_bytes(path), path.name), path.name)
    for key, value in (overrides or {}).items():
        document.override(key, value)
    spec = validate(document)
    record = Record(document, spec, path.parent)
    _refuse_endless_trade(document, spec, record)
    return Scenario(
        name=spec.name or path.stem,
        hours=record.hours,
        data=record.origin,
        warnings=(*record.warnings, *_warnings(spec, record)),
        source=os.fspath(source),
        spec=spec,
        hourly=record.values,
        hashes=record.hashes,
    )


def _locate(source: str | os.PathLike[str]) -> Path:
    if isinstance(source, str) and source in BUILT_IN:
        return BUILT_IN[source]
    path = Path(source)
    if not path.suffix and not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on an overlong name
        raise InputError(f'"{source}" is neither a file nor a built-in scenario. {suggest(str(source), BUILT_IN)}')
    return path


def _joined(spec: Spec, zone: str) -> set[str]:
    graph = nx.from_edgelist((link.between[0], link.between[1]) for link in spec.links.values())
    graph.add_node(zone)
    return set(nx.node_connected_component(graph, zone))


def _refuse_endless_trade(document: Document, spec: Spec, record: Record) -> None:
    """With unlimited links, buying in one unlimited market to sell in another has no end, and so no price."""
    if spec.market.pricing is not Pricing.NATIONAL:
        return
    markets = {name: zone.outside_market for name, zone in spec.zones.items() if zone.outside_market}
    for seller, buyer in permutations(markets, 2):
        if markets[seller].import_mw is None and markets[buyer].export_mw is None and buyer in _joined(spec, seller):
            buy, sell = (record.values["zones", zone, "outside_market", "price"] for zone in (seller, buyer))
            if np.any(buy < sell):
                raise document.fault(
                    ("zones", seller, "outside_market"),
                    f"sells without limit, at times for less than the market at {buyer} pays without limit, so "
                    "there is no national price. Give import_mw here or export_mw there, or use other pricing.",
                )


def _warnings(spec: Spec, record: Record) -> Iterator[str]:
    joined = _joined(spec, str(spec.market.hub))
    if apart := [zone for zone in spec.zones if zone not in joined]:
        yield f"No link joins {', '.join(apart)} to the hub."
    if spec.support.scheme == "merchant" and spec.support.strike_per_mwh is not None:
        yield "support.strike_per_mwh has no effect, as support.scheme is merchant."
    value_of_lost_load = spec.market.value_of_lost_load
    for key, values in record.values.items():
        if key[-1] in ("price", "variable_cost_per_mwh") and values.max() > value_of_lost_load:
            yield (
                f"{'.'.join(key)} reaches {values.max():,.0f}, but prices are capped at "
                f"market.value_of_lost_load, {value_of_lost_load:,.0f}."
            )
