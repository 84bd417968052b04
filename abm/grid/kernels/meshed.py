"""The compiled loops that accept offers on any grid, one hour at a time, by searching for paths with headroom.

`layout` describes their arrays. `spare` is one hour's column of `headroom`.
"""

import numpy as np

from abm.common.arrays import TINY_MW, Floats, Ints, Places
from abm.grid.kernels.compiling import compiled
from abm.grid.kernels.layout import OPPOSITE_ROW, ORDER, OWN_ROW, SEVERAL_NODES, SOLE_NODE, TIER_END, TO_NODE, Graph

# The loops work in scratch arrays, which are allocated once. These constants name their rows.

# `mw` has a column for each node. The rows are what it offers, its accepted share, and what it has just sent.
_OFFERED, _SHARE, _PUSHED = _MW_ROWS = range(3)

# `marks` has a column for each node. The rows are the queue of a breadth-first search, the node and the arc by which
# that search arrived, the node's state while shares rise, and whether it can reach no more demand.
_QUEUE, _FROM_NODE, _BY_ARC, _STATE, _STUCK = _MARK_ROWS = range(5)

# The states of a node: its share is final, or is rising, or is rising but in the group that will be the next to stop.
_STOPPED, _RISING, _STOPS_NEXT = range(3)


@compiled(inline="always", error_model="numpy")
def _push(spare: Floats, first_arc: Places, arcs: Places, marks: Places, source: int, mw: float) -> float:
    """Sends up to `mw` from a node to the nearest demand. Returns what is left over.

    If some is left, the nodes that the source can reach are all full, and are marked stuck. More supply cannot free
    them, so later searches pass them by.
    """
    nodes = len(first_arc) - 1
    unseen = nodes  # No node has this number.
    local = min(mw, spare[source])
    spare[source] -= local
    mw -= local
    while mw > TINY_MW:
        if marks[_STUCK, source]:
            return mw
        for node in range(nodes):
            marks[_FROM_NODE, node] = node if marks[_STUCK, node] else unseen
        marks[_FROM_NODE, source] = source
        marks[_QUEUE, 0] = source
        # One search serves every node that it meets, until a link fills and the paths must be found again.
        head, tail, has_filled_link = 0, 1, False
        while head < tail and not has_filled_link:
            node = marks[_QUEUE, head]
            head += 1
            for arc in range(first_arc[node], first_arc[node + 1]):
                reached = arcs[arc, TO_NODE]
                if marks[_FROM_NODE, reached] != unseen or spare[arcs[arc, OWN_ROW]] <= TINY_MW:
                    continue
                marks[_FROM_NODE, reached], marks[_BY_ARC, reached], marks[_QUEUE, tail] = node, arc, reached
                tail += 1
                if spare[reached] <= TINY_MW:
                    continue
                path_mw, on_path = np.inf, reached
                while on_path != source:
                    path_mw = min(path_mw, spare[arcs[marks[_BY_ARC, on_path], OWN_ROW]])
                    on_path = marks[_FROM_NODE, on_path]
                sent, on_path = min(mw, spare[reached], path_mw), reached
                while on_path != source:
                    spare[arcs[marks[_BY_ARC, on_path], OWN_ROW]] -= sent
                    spare[arcs[marks[_BY_ARC, on_path], OPPOSITE_ROW]] += sent
                    on_path = marks[_FROM_NODE, on_path]
                spare[reached] -= sent
                mw -= sent
                if mw <= TINY_MW:
                    return 0.0
                if path_mw - sent <= TINY_MW:
                    has_filled_link = True
                    break
        if not has_filled_link:
            for position in range(tail):
                marks[_STUCK, marks[_QUEUE, position]] = 1
    return 0.0


@compiled(inline="always", error_model="numpy")
def _share_pro_rata(spare: Floats, first_arc: Places, arcs: Places, marks: Places, mw: Floats, saved: Floats) -> None:
    """Raises every node's accepted share of its offer together. A group that can take no more stops there.

    The first group to stop is found by Newton's method from above: try a rise, and if a group is left stuck, try
    again with the rise that this group can take. `saved` holds the headroom to go back to between tries.
    """
    nodes = len(first_arc) - 1
    rising = 0
    for node in range(nodes):
        marks[_STATE, node] = _STOPPED
        if mw[_OFFERED, node] > 0:
            marks[_STATE, node] = _RISING
            rising += 1
        mw[_SHARE, node] = 1.0
    level = 0.0
    while rising > 0:
        if rising > 1:
            for row in range(len(saved)):
                saved[row] = spare[row]
        rise = 1.0 - level
        whole_rise = True
        while True:
            for node in range(nodes):
                marks[_STUCK, node] = 0
            for node in range(nodes):
                if marks[_STATE, node] != _STOPPED:
                    wanted = rise * mw[_OFFERED, node]
                    mw[_PUSHED, node] = wanted - _push(spare, first_arc, arcs, marks, node, wanted)
            stuck, offered, pushed = 0, 0.0, 0.0
            for node in range(nodes):
                if marks[_STATE, node] != _STOPPED and marks[_STUCK, node]:
                    stuck += 1
                    offered += mw[_OFFERED, node]
                    pushed += mw[_PUSHED, node]
            if stuck == 0 or pushed / offered >= rise:
                break
            for node in range(nodes):
                if marks[_STATE, node] != _STOPPED:
                    marks[_STATE, node] = _STOPS_NEXT if marks[_STUCK, node] else _RISING
            # Where the stuck group has nothing to share out, the flows are already the answer.
            if whole_rise and (stuck == 1 or pushed == 0):
                for node in range(nodes):
                    if marks[_STATE, node] == _STOPS_NEXT:
                        mw[_SHARE, node] = level + pushed / offered
                return
            rise, whole_rise = pushed / offered, False
            for row in range(len(saved)):
                spare[row] = saved[row]
        if whole_rise:
            return
        level += rise
        for node in range(nodes):
            if marks[_STATE, node] == _STOPS_NEXT:
                mw[_SHARE, node] = level
                marks[_STATE, node] = _STOPPED
                rising -= 1


@compiled(inline="always")
def sort_into_tiers(tiers: Ints, node_of: Ints | Places, cost: Floats, column: int, tie_break: Ints) -> None:
    """Puts the offers in order, and finds the tiers of offers that tie."""
    offers = len(node_of)
    # Insertion sort, because the order seldom changes from one hour to the next.
    for position in range(1, offers):
        offer = tiers[ORDER, position]
        while position > 0:
            ahead = tiers[ORDER, position - 1]
            if (cost[ahead, column], tie_break[ahead]) <= (cost[offer, column], tie_break[offer]):
                break
            tiers[ORDER, position] = ahead
            position -= 1
        tiers[ORDER, position] = offer
    for position in range(offers - 1, -1, -1):
        offer, behind = tiers[ORDER, position], tiers[ORDER, min(position + 1, offers - 1)]
        if offer != behind and (cost[offer, column], tie_break[offer]) == (cost[behind, column], tie_break[behind]):
            tiers[TIER_END, position] = tiers[TIER_END, position + 1]
            is_same_node = tiers[SOLE_NODE, position + 1] == node_of[offer]
            tiers[SOLE_NODE, position] = node_of[offer] if is_same_node else SEVERAL_NODES
        else:
            tiers[TIER_END, position], tiers[SOLE_NODE, position] = position + 1, node_of[offer]


def accept(
    headroom: Floats, graph: Graph, node_of: Ints, offered: Floats, cost: Floats, tie_break: Ints, tiers: Ints
) -> Floats:
    """Accepts each hour's tiers of offers in turn, pro rata. Returns the accepted share, by offer and hour."""
    nodes, share = len(graph.first_arc) - 1, np.zeros(offered.shape)
    marks, mw = np.zeros((len(_MARK_ROWS), nodes), np.uint32), np.zeros((len(_MW_ROWS), nodes))
    scratch = tiers, marks, mw, np.zeros(len(headroom))
    _accept(headroom, graph.first_arc, graph.arcs, node_of.astype(np.uint32), offered, cost, tie_break, share, scratch)
    return share


# The loop allocates nothing, so it is compiled without reference counts, which would take most of its time.
@compiled(error_model="numpy", _nrt=False)
def _accept(
    headroom: Floats,
    first_arc: Places,
    arcs: Places,
    node_of: Places,
    offered: Floats,
    cost: Floats,
    tie_break: Ints,
    share: Floats,
    scratch: tuple[Ints, Places, Floats, Floats],
) -> None:
    """Fills in `share` on any network, one hour at a time."""
    tiers, marks, mw, saved = scratch
    offers, hours = offered.shape
    nodes = len(first_arc) - 1
    for hour in range(hours):
        if hour < cost.shape[1]:
            sort_into_tiers(tiers, node_of, cost, hour, tie_break)
        start, first_unserved, spare = 0, 0, headroom[:, hour]
        marks[_STUCK] = 0
        while start < offers:
            end, sole_node = tiers[TIER_END, start], tiers[SOLE_NODE, start]
            if sole_node != SEVERAL_NODES:
                wanted = 0.0
                for position in range(start, end):
                    wanted += offered[tiers[ORDER, position], hour]
                left = _push(spare, first_arc, arcs, marks, sole_node, wanted)
                mw[_SHARE, sole_node] = 1 - left / wanted if left else 1.0
            else:
                for node in range(nodes):
                    mw[_OFFERED, node] = 0.0
                for position in range(start, end):
                    mw[_OFFERED, node_of[tiers[ORDER, position]]] += offered[tiers[ORDER, position], hour]
                _share_pro_rata(spare, first_arc, arcs, marks, mw, saved)
            for position in range(start, end):
                share[tiers[ORDER, position], hour] = mw[_SHARE, node_of[tiers[ORDER, position]]]
            while first_unserved < nodes and spare[first_unserved] <= TINY_MW:
                first_unserved += 1
            if first_unserved == nodes:
                break
            start = end


def deliverable_mw(
    headroom: Floats,
    graph: Graph,
    node: int,
    node_of: Ints,
    offered: Floats,
    order: Ints,
    most_mw: Floats,
    inwards: bool,
) -> Floats:
    """Returns how much of each offer, taken in each hour's order, could flow to a node, or else from it."""
    first_arc, arcs, moved = graph.first_arc, graph.arcs, np.zeros(offered.shape)
    scratch = np.zeros(len(headroom)), np.zeros((len(_MARK_ROWS), len(first_arc) - 1), np.uint32)
    _fill_deliverable_mw(headroom, first_arc, arcs, node, node_of, offered, order, most_mw, inwards, moved, scratch)
    return moved


@compiled(error_model="numpy", _nrt=False)
def _fill_deliverable_mw(
    headroom: Floats,
    first_arc: Places,
    arcs: Places,
    node: int,
    node_of: Ints,
    offered: Floats,
    order: Ints,
    most_mw: Floats,
    inwards: bool,
    moved: Floats,
    scratch: tuple[Floats, Places],
) -> None:
    """Fills in `moved`, by giving each offer's destination just that much demand and pushing supply to it."""
    spare, marks = scratch
    for hour in range(len(most_mw)):
        for row in range(len(first_arc) - 1, len(headroom)):
            spare[row] = headroom[row, hour]
        left = most_mw[hour]
        for position in range(len(node_of)):
            offer = order[position, hour if order.shape[1] > 1 else 0]
            wanted = min(offered[offer, hour], left)
            if wanted > TINY_MW:
                source, sink = (node_of[offer], node) if inwards else (node, node_of[offer])
                spare[sink], marks[_STUCK] = wanted, 0
                moved[position, hour] = wanted - _push(spare, first_arc, arcs, marks, source, wanted)
                spare[sink] = 0.0
                left -= moved[position, hour]
