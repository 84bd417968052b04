"""A network's lines, transformers and links between zones as a scenario's links."""

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from abm.common.arrays import Floats
from abm.common.fields import LARGEST
from experiments.pypsa_exchange.importing.components import nominal
from experiments.pypsa_exchange.importing.draft import Draft, Keys

_USED = ("bus0", "bus1", "s_max_pu", "p_max_pu", "p_min_pu", "p_set")


@dataclass(frozen=True, eq=False)
class _Branch:
    name: str
    ends: tuple[str, str]
    forward_mw: Floats
    back_mw: Floats
    room_mw: float
    """How much it may be extended."""
    cost_per_mw_year: float


def add_branches(draft: Draft) -> None:
    wires = [*_branches(draft, "Line"), *_branches(draft, "Transformer")]
    for branch in [*wires, *_paired(draft, _branches(draft, "Link"))]:
        name, mw = branch.name, np.maximum(branch.forward_mw, branch.back_mw)
        link: Keys = {"between": list(branch.ends), "capacity_mw": draft.hourly("limit", name, mw)}
        if branch.room_mw > 0:
            limit = {"up_to_mw": branch.room_mw} if branch.room_mw < LARGEST else {}
            link["expansion"] = [{"cost_per_mw_year": branch.cost_per_mw_year, **limit}]
            if not draft.parts.optimised:
                draft.notes.add_loss(
                    "PyPSA may extend these. Here only tnuos and planner_expanded may, and the other cases keep them "
                    "as they stand",
                    {name: float(mw.mean())},
                )
        elif not mw.any():
            draft.notes.add("These have no capacity, as in PyPSA, where a line's type does not set its s_nom", name)
        draft.add_entry("links", name, link)
        if not np.allclose(branch.forward_mw, branch.back_mw):
            draft.notes.add_loss(
                "A link has one limit for both directions, so these get the higher of their two",
                {name: float(np.abs(branch.forward_mw - branch.back_mw).max())},
                "MW more in one direction",
            )
    _note_loops(draft, wires)


def _branches(draft: Draft, kind: str) -> list[_Branch]:
    parts, found = draft.parts, []
    # The second link of a pair has no cost of its own, but PyPSA-Eur ties its size to the first one's.
    tied = {
        (row["bus1"], row["bus0"]) for name, row in parts.rows(kind).items() if parts.capital_cost_per_year(kind, name)
    }
    for name, row in parts.rows(kind).items():
        first, second = draft.zone_of.get(row["bus0"]), draft.zone_of.get(row["bus1"])
        if first is None or second is None or first == second:
            continue
        if parts.is_free_to_extend(kind, name) and (row["bus0"], row["bus1"]) not in tied:
            size_mw = float(row[f"{nominal(kind)}_max"])
            draft.notes.add("These are extendable at no cost, so they have their greatest size", name)
        else:
            size_mw = parts.size(kind, name)
        if kind == "Link":
            least_mw, most_mw = parts.range_mw(kind, name, size_mw)
            rating = np.maximum(parts.hourly(kind, name, "p_max_pu"), -parts.hourly(kind, name, "p_min_pu"))
        else:
            rating = parts.hourly(kind, name, "s_max_pu")
            most_mw = parts.finite(name, size_mw) * (np.sign(rating) if np.isinf(size_mw) else rating)
            least_mw = -most_mw
        if (forced_mw := float(max(least_mw.max(), -most_mw.min()))) > 0:
            draft.notes.add_loss(
                "A link cannot be made to carry power, so the least flow of these is dropped", {name: forced_mw}
            )
        room_mw, cost, mean_rating = 0.0, 0.0, float(rating.mean())
        if row[f"{nominal(kind)}_extendable"] and mean_rating > 0 and row[f"{nominal(kind)}_max"] > size_mw:
            room_mw = (float(row[f"{nominal(kind)}_max"]) - size_mw) * mean_rating
            cost = max(parts.capital_cost_per_year(kind, name), 0) / mean_rating
        found.append(_Branch(name, (first, second), np.maximum(most_mw, 0), np.maximum(-least_mw, 0), room_mw, cost))
        if kind == "Link" and (lost_share := float(np.abs(1 - parts.hourly(kind, name, "efficiency")).max())):
            draft.notes.add_loss(
                "A link has no losses, so these lose their efficiency",
                {name: lost_share * float(np.maximum(most_mw, -least_mw).max())},
                "MW of losses when all are full",
            )
    parts.note_unused(kind, [branch.name for branch in found], [*_USED, "efficiency"])
    return found


def _paired(draft: Draft, links: list[_Branch]) -> list[_Branch]:
    """Joins each one-way link with an opposite one, which is how PyPSA writes a link with losses."""
    one_way = [link for link in links if draft.parts.hourly("Link", link.name, "p_min_pu").min() >= 0]
    joined = {link.name: link for link in links}
    while one_way:
        link = one_way.pop(0)
        opposite = [other for other in one_way if other.ends == link.ends[::-1]]
        if not opposite:
            continue
        other = opposite[int(np.argmin([np.abs(one.forward_mw - link.forward_mw).sum() for one in opposite]))]
        one_way.remove(other)
        del joined[other.name]
        rooms_mw = [one.room_mw for one in (link, other) if one.room_mw > 0]
        cost = link.cost_per_mw_year + other.cost_per_mw_year
        joined[link.name] = replace(
            link, back_mw=other.forward_mw, room_mw=min(rooms_mw, default=0.0), cost_per_mw_year=cost
        )
        draft.notes.add(
            "Two opposite one-way links became one, which costs as much to expand as both", link.name, other.name
        )
    return list(joined.values())


def _note_loops(draft: Draft, wires: list[_Branch]) -> None:
    grid: nx.MultiGraph[str] = nx.MultiGraph([wire.ends for wire in wires])
    bridges = set(map(frozenset, nx.bridges(grid)))
    if looped := {wire.name: float(wire.forward_mw.mean()) for wire in wires if frozenset(wire.ends) not in bridges}:
        draft.notes.add_loss(
            "Lines form loops. Their impedances are dropped, so flows are free within each limit, "
            "and cost may be lower",
            looped,
        )
