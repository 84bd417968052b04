"""A network's lines, transformers and links as a scenario's links."""

import networkx as nx
import numpy as np

from abm.arrays import Floats
from experiments.networks.draft import Draft, Keys


def add_branches(draft: Draft, of_stores: set[str]) -> None:
    parts, zones = draft.parts, draft.keys["zones"]
    one_way: dict[tuple[str, str], tuple[str, Floats]] = {}
    passive: nx.MultiGraph[str] = nx.MultiGraph()
    for kind, letter in (("Line", "s"), ("Transformer", "s"), ("Link", "p")):
        found = parts.active(kind).drop(list(of_stores) if kind == "Link" else [])
        inside = found["bus0"].isin(zones) & found["bus1"].isin(zones) & (found["bus0"] != found["bus1"])
        if not inside.all():
            parts.note(f"Dropped, as it does not join two electricity buses ({kind})", *found.index[~inside])
        for name, row in zip(map(str, found.index[inside]), found[inside].to_dict("records"), strict=True):
            ends, size_mw = (row["bus0"], row["bus1"]), parts.size(kind, name, f"{letter}_nom")
            rating = parts.hourly(kind, name, f"{letter}_max_pu")
            back = rating if letter == "s" else -parts.hourly(kind, name, "p_min_pu")
            passive.add_edges_from([ends] * (letter == "s"))
            mw = size_mw * np.maximum(rating, back)
            if min(rating.min(), back.min()) < 0:
                parts.note("A link cannot be made to carry power, so the least flow of these is dropped", name)
            if not back.any() and ends[::-1] in one_way:
                other, other_mw = one_way.pop(ends[::-1])
                draft.keys["links"][other]["capacity_mw"] = draft.hourly(
                    "limit", f"{other} both ways", np.maximum(mw, other_mw)
                )
                parts.note(
                    "Two opposite one-way links became one, with the higher limit and the first one's expansion",
                    other,
                    name,
                )
                continue
            growth = _expansion(draft, kind, name, row, letter, size_mw, float(np.maximum(rating, back).mean()))
            name += "'" * (name in draft.keys["links"])
            draft.keys["links"][name] = {
                "between": list(ends),
                "capacity_mw": draft.hourly("limit", name, mw),
                **growth,
            }
            if not np.array_equal(rating, back):
                one_way |= {} if back.any() else {ends: (name, mw)}
                parts.note("A link has one limit for both directions, so these get the higher of their two", name)
        sizes = (f"{letter}_{end}" for end in ("nom", "nom_extendable", "nom_min", "nom_max", "max_pu", "min_pu"))
        parts.note_unused(kind, found.index[inside], ("bus0", "bus1", *sizes))
    if passive.number_of_edges() > passive.number_of_nodes() - nx.number_connected_components(passive):
        parts.note(
            "Lines form loops. Their impedances are dropped, so flows are free within each limit, and cost may be lower"
        )


def _expansion(draft: Draft, kind: str, name: str, row: Keys, letter: str, size_mw: float, rating: float) -> Keys:
    more_mw = (float(row[f"{letter}_nom_max"]) - size_mw) * rating
    if row[f"{letter}_nom_extendable"] and rating > 0 and more_mw > 0:
        cost = max(draft.parts.capital_cost_per_year(kind, name), 0) / rating
        return {"expansion": [{"cost_per_mw_year": cost, **({"up_to_mw": more_mw} if more_mw < 1e12 else {})}]}
    return {}
