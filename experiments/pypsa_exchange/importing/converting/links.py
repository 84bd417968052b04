"""Turns the lines, transformers and links between a network's zones into a scenario's links.

As in PyPSA, a branch is any of those three.
"""

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from abm.common.arrays import Floats
from abm.common.fields import LARGEST
from experiments.pypsa_exchange.importing.converting.draft import Draft, Keys
from experiments.pypsa_exchange.importing.reading.components import size_attribute

_USED_ATTRIBUTES = ("bus0", "bus1", "s_max_pu", "p_max_pu", "p_min_pu", "p_set", "efficiency")


@dataclass(frozen=True, eq=False)
class _Branch:
    """A branch between two zones, with its limit each way in each hour."""

    name: str
    zones: tuple[str, str]
    forward_mw: Floats
    backward_mw: Floats
    expandable_mw: float
    """The most that may be added to its limit."""
    cost_per_mw_year: float


def add_links(draft: Draft) -> None:
    """Adds a link for each branch that joins two zones, or for each pair of opposite one-way links."""
    ac_branches = [*_read_branches(draft, "Line"), *_read_branches(draft, "Transformer")]
    for branch in [*ac_branches, *_join_opposites(draft, _read_branches(draft, "Link"))]:
        _add_link(draft, branch)
    _note_loops(draft, ac_branches)


def _add_link(draft: Draft, branch: _Branch) -> None:
    name, limit_mw = branch.name, np.maximum(branch.forward_mw, branch.backward_mw)
    link: Keys = {"between": list(branch.zones), "capacity_mw": draft.number_or_column("limit", name, limit_mw)}
    if branch.expandable_mw > 0:
        step = {"cost_per_mw_year": branch.cost_per_mw_year}
        if branch.expandable_mw < LARGEST:
            step["up_to_mw"] = branch.expandable_mw
        link["expansion"] = [step]
        if not draft.components.optimised:
            draft.notes.add_loss(
                "PyPSA may extend these. Here only tnuos and planner_expanded may, and the other cases keep them "
                "as they stand",
                {name: float(limit_mw.mean())},
            )
    elif not limit_mw.any():
        draft.notes.add("These have no capacity, as in PyPSA, where a line's type does not set its s_nom", name)
    draft.add_entry("links", name, link)
    if not np.allclose(branch.forward_mw, branch.backward_mw):
        draft.notes.add_loss(
            "A link has one limit for both directions, so these get the higher of their two",
            {name: float(np.abs(branch.forward_mw - branch.backward_mw).max())},
            "MW more in one direction",
        )


def _read_branches(draft: Draft, kind: str) -> list[_Branch]:
    """The branches of one kind that join two different zones."""
    components, branches = draft.components, []
    # The second link of a pair has no cost of its own, but PyPSA-Eur ties its size to the first one's.
    tied_ends = {
        (row["bus1"], row["bus0"])
        for name, row in components.rows(kind).items()
        if components.capital_cost_per_year(kind, name)
    }
    for name, row in components.rows(kind).items():
        first, second = draft.zone_of.get(row["bus0"]), draft.zone_of.get(row["bus1"])
        if first is not None and second is not None and first != second:
            is_tied = (row["bus0"], row["bus1"]) in tied_ends
            branches.append(_read_branch(draft, kind, name, (first, second), is_tied))
    components.note_unused(kind, [branch.name for branch in branches], _USED_ATTRIBUTES)
    return branches


def _read_branch(draft: Draft, kind: str, name: str, zones: tuple[str, str], is_tied: bool) -> _Branch:
    components, attribute = draft.components, size_attribute(kind)
    row = components.rows(kind)[name]
    largest_mw = float(row[f"{attribute}_max"])
    if components.is_free_to_extend(kind, name) and not is_tied:
        size_mw = largest_mw
        draft.notes.add("These are extendable at no cost, so they have their greatest size", name)
    else:
        size_mw = components.size(kind, name)

    if kind == "Link":
        least_mw, most_mw = components.range_mw(kind, name, size_mw)
        usable_share = np.maximum(components.hourly(kind, name, "p_max_pu"), -components.hourly(kind, name, "p_min_pu"))
    else:
        usable_share = components.hourly(kind, name, "s_max_pu")
        # A share of no limit is still no limit.
        most_mw = components.finite(name, size_mw) * (np.sign(usable_share) if np.isinf(size_mw) else usable_share)
        least_mw = -most_mw
    forced_mw = float(max(least_mw.max(), -most_mw.min()))
    if forced_mw > 0:
        draft.notes.add_loss(
            "A link cannot be made to carry power, so the least flow of these is dropped", {name: forced_mw}
        )

    # A scenario's link is expanded by usable MW, and PyPSA's by nominal ones.
    expandable_mw, cost_per_mw_year, mean_share = 0.0, 0.0, float(usable_share.mean())
    if row[f"{attribute}_extendable"] and mean_share > 0 and largest_mw > size_mw:
        expandable_mw = (largest_mw - size_mw) * mean_share
        cost_per_mw_year = max(components.capital_cost_per_year(kind, name), 0) / mean_share

    lost_share = float(np.abs(1 - components.hourly(kind, name, "efficiency")).max()) if kind == "Link" else 0.0
    if lost_share:
        draft.notes.add_loss(
            "A link has no losses, so these lose their efficiency",
            {name: lost_share * float(np.maximum(most_mw, -least_mw).max())},
            "MW of losses when all are full",
        )
    return _Branch(name, zones, np.maximum(most_mw, 0), np.maximum(-least_mw, 0), expandable_mw, cost_per_mw_year)


def _join_opposites(draft: Draft, links: list[_Branch]) -> list[_Branch]:
    """Joins each one-way link with the opposite one nearest in size. PyPSA writes a link with losses as such a pair."""
    one_way = [link for link in links if draft.components.hourly("Link", link.name, "p_min_pu").min() >= 0]
    joined = {link.name: link for link in links}
    while one_way:
        link = one_way.pop(0)
        opposites = [other for other in one_way if other.zones == link.zones[::-1]]
        if not opposites:
            continue
        size_gaps = [np.abs(other.forward_mw - link.forward_mw).sum() for other in opposites]
        opposite = opposites[int(np.argmin(size_gaps))]
        one_way.remove(opposite)
        del joined[opposite.name]
        joined[link.name] = replace(
            link,
            backward_mw=opposite.forward_mw,
            expandable_mw=min((one.expandable_mw for one in (link, opposite) if one.expandable_mw > 0), default=0.0),
            cost_per_mw_year=link.cost_per_mw_year + opposite.cost_per_mw_year,
        )
        draft.notes.add(
            "Two opposite one-way links became one, which costs as much to expand as both", link.name, opposite.name
        )
    return list(joined.values())


def _note_loops(draft: Draft, ac_branches: list[_Branch]) -> None:
    """Notes the lines and transformers that lie on a loop, where PyPSA shares the flow out by impedance."""
    grid: nx.MultiGraph[str] = nx.MultiGraph([branch.zones for branch in ac_branches])
    on_no_loop = {frozenset(ends) for ends in nx.bridges(grid)}
    looped_mw = {
        branch.name: float(branch.forward_mw.mean())
        for branch in ac_branches
        if frozenset(branch.zones) not in on_no_loop
    }
    if looped_mw:
        draft.notes.add_loss(
            "Lines form loops. Their impedances are dropped, so flows are free within each limit, "
            "and cost may be lower",
            looped_mw,
        )
