"""The compiled loops that accept offers, as far as demand and the links allow. `layout` describes their arrays.

Accepting offers one after another, each along any path with headroom, is exactly optimal on any graph, and nothing
accepted is ever taken back. That is because the injections that a transport network can carry form a polymatroid.
"""

import numpy as np

from abm.common.arrays import TINY_MW, Floats, Ints, Places
from abm.grid.kernels.compiling import compiled
from abm.grid.kernels.layout import OPPOSITE_COLUMN, OWN_COLUMN, TO_NODE

# The loops work in three scratch arrays, which are allocated once. These constants name their rows.

# `tiers` has a column for each position in the merit order. A tier is a run of offers that tie. The rows are the offer
# at that position, the position at which its tier ends, and the node that all the rest of its tier is at.
_ORDER, _END, _SOLE_NODE = _TIER_ROWS = range(3)
_SEVERAL_NODES = -1

# `mw` has a column for each node. The rows are what it offers, its accepted share, and what it has just sent.
_OFFERED, _SHARE, _PUSHED = _MW_ROWS = range(3)

# `marks` has a column for each node. The rows are the queue of a breadth-first search, the node and the arc by which
# that search arrived, the node's state while shares rise, and whether it can reach no more demand.
_QUEUE, _FROM_NODE, _BY_ARC, _STATE, _STUCK = _MARK_ROWS = range(5)

# The states of a node: its share is final, or is rising, or is rising but in the group that will be the next to stop.
_STOPPED, _RISING, _STOPS_NEXT = range(3)

_NO_SINK = -1


@compiled(inline="always", error_model="numpy")
def _push(headroom: Floats, hour: int, first_arc: Places, arcs: Places, marks: Places, source: int, mw: float) -> float:
    """Sends up to `mw` from a node to the nearest demand. Returns what is left over.

    If some is left, the nodes that the source can reach are all full, and are marked stuck.
    """
    nodes = len(first_arc) - 1
    unseen = nodes  # No node has this number.
    local = min(mw, headroom[hour, source])
    headroom[hour, source] -= local
    mw -= local
    while mw > TINY_MW:
        for node in range(nodes):
            marks[_FROM_NODE, node] = unseen
        marks[_FROM_NODE, source] = source
        marks[_QUEUE, 0] = source
        head, tail, sink = 0, 1, _NO_SINK
        while head < tail and sink == _NO_SINK:
            node = marks[_QUEUE, head]
            head += 1
            for arc in range(first_arc[node], first_arc[node + 1]):
                reached = arcs[arc, TO_NODE]
                if marks[_FROM_NODE, reached] == unseen and headroom[hour, arcs[arc, OWN_COLUMN]] > TINY_MW:
                    marks[_FROM_NODE, reached] = node
                    marks[_BY_ARC, reached] = arc
                    marks[_QUEUE, tail] = reached
                    tail += 1
                    if headroom[hour, reached] > TINY_MW:
                        sink = reached
                        break
        if sink == _NO_SINK:
            for position in range(tail):
                marks[_STUCK, marks[_QUEUE, position]] = 1
            return mw
        sent = min(mw, headroom[hour, sink])
        node = sink
        while node != source:
            sent = min(sent, headroom[hour, arcs[marks[_BY_ARC, node], OWN_COLUMN]])
            node = marks[_FROM_NODE, node]
        node = sink
        while node != source:
            headroom[hour, arcs[marks[_BY_ARC, node], OWN_COLUMN]] -= sent
            headroom[hour, arcs[marks[_BY_ARC, node], OPPOSITE_COLUMN]] += sent
            node = marks[_FROM_NODE, node]
        headroom[hour, sink] -= sent
        mw -= sent
    return 0.0


@compiled(inline="always", error_model="numpy")
def _share_pro_rata(
    headroom: Floats, hour: int, first_arc: Places, arcs: Places, marks: Places, mw: Floats, saved: Floats
) -> None:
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
            for column in range(len(saved)):
                saved[column] = headroom[hour, column]
        rise = 1.0 - level
        whole_rise = True
        while True:
            for node in range(nodes):
                marks[_STUCK, node] = 0
            for node in range(nodes):
                if marks[_STATE, node] != _STOPPED:
                    wanted = rise * mw[_OFFERED, node]
                    mw[_PUSHED, node] = wanted - _push(headroom, hour, first_arc, arcs, marks, node, wanted)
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
            for column in range(len(saved)):
                headroom[hour, column] = saved[column]
        if whole_rise:
            return
        level += rise
        for node in range(nodes):
            if marks[_STATE, node] == _STOPS_NEXT:
                mw[_SHARE, node] = level
                marks[_STATE, node] = _STOPPED
                rising -= 1


@compiled(inline="always")
def _sort(tiers: Ints, node_of: Ints | Places, cost: Floats, column: int, tie_break: Ints) -> None:
    """Puts the offers in order, and finds the tiers of offers that tie."""
    offers = len(node_of)
    # Insertion sort, because the order seldom changes from one hour to the next.
    for position in range(1, offers):
        offer = tiers[_ORDER, position]
        while position > 0:
            ahead = tiers[_ORDER, position - 1]
            if (cost[ahead, column], tie_break[ahead]) <= (cost[offer, column], tie_break[offer]):
                break
            tiers[_ORDER, position] = ahead
            position -= 1
        tiers[_ORDER, position] = offer
    for position in range(offers - 1, -1, -1):
        offer, behind = tiers[_ORDER, position], tiers[_ORDER, min(position + 1, offers - 1)]
        if offer != behind and (cost[offer, column], tie_break[offer]) == (cost[behind, column], tie_break[behind]):
            tiers[_END, position] = tiers[_END, position + 1]
            is_same_node = tiers[_SOLE_NODE, position + 1] == node_of[offer]
            tiers[_SOLE_NODE, position] = node_of[offer] if is_same_node else _SEVERAL_NODES
        else:
            tiers[_END, position], tiers[_SOLE_NODE, position] = position + 1, node_of[offer]


def accept(
    headroom: Floats, first_arc: Places, arcs: Places, node_of: Ints, offered: Floats, cost: Floats, tie_break: Ints
) -> Floats:
    """Accepts offers by lowest `cost`, then lowest `tie_break`, and pro rata where both tie. Returns their shares.

    `offered` is in MW, by offer and hour. `cost` has that shape too, or a single column for all hours. The accepted MW
    are taken out of `headroom` in place.
    """
    nodes = len(first_arc) - 1
    share = np.zeros(offered.shape)
    tiers = np.empty((len(_TIER_ROWS), len(offered)), dtype=np.int64)
    tiers[_ORDER] = np.arange(len(offered))
    if headroom.shape[1] == 1 and cost.shape[1] == 1:
        _accept_at_one_node(headroom[:, 0], node_of, offered, cost, tie_break, share, tiers)
        return share
    marks, mw = np.zeros((len(_MARK_ROWS), nodes), np.uint32), np.zeros((len(_MW_ROWS), nodes))
    scratch = tiers, marks, mw, np.zeros(headroom.shape[1])
    _accept(headroom, first_arc, arcs, node_of.astype(np.uint32), offered, cost, tie_break, share, scratch)
    return share


def accept_without_network(demand_mw: Floats, offered: Floats, cost: Floats) -> Floats:
    """Accepts the cheapest offers up to each hour's demand, which is used up in place. Returns each one's share."""
    first_arc, no_arcs = np.zeros(2, dtype=np.uint32), np.zeros((0, 3), dtype=np.uint32)
    node_of = tie_break = np.zeros(len(offered), dtype=np.int64)
    return accept(demand_mw.reshape(-1, 1), first_arc, no_arcs, node_of, offered, cost, tie_break)


@compiled(error_model="numpy")
def _accept_at_one_node(
    headroom: Floats, node_of: Ints, offered: Floats, cost: Floats, tie_break: Ints, share: Floats, tiers: Ints
) -> None:
    """Fills in `share` for one node and fixed costs. With the hours innermost, the processor does several at once."""
    _sort(tiers, node_of, cost, 0, tie_break)
    start = 0
    while start < len(offered):
        # The row of the tier's first offer holds the tier's total MW, and then its accepted share.
        end, first = tiers[_END, start], share[tiers[_ORDER, start]]
        for position in range(start, end):
            mw = offered[tiers[_ORDER, position]]
            for hour in range(len(headroom)):
                first[hour] += mw[hour]
        for hour in range(len(headroom)):
            wanted, is_open = first[hour], (start == 0) | (headroom[hour] > TINY_MW)
            taken = min(wanted, headroom[hour]) if is_open else 0.0
            headroom[hour] -= taken
            first[hour] = (1 - (wanted - taken) / wanted if wanted - taken > TINY_MW else 1.0) if is_open else 0.0
        for position in range(start + 1, end):
            other = share[tiers[_ORDER, position]]
            for hour in range(len(headroom)):
                other[hour] = first[hour]
        start = end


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
            _sort(tiers, node_of, cost, hour, tie_break)
        start = 0
        while start < offers:
            end, sole_node = tiers[_END, start], tiers[_SOLE_NODE, start]
            if sole_node != _SEVERAL_NODES:
                wanted = 0.0
                for position in range(start, end):
                    wanted += offered[tiers[_ORDER, position], hour]
                left = _push(headroom, hour, first_arc, arcs, marks, sole_node, wanted)
                mw[_SHARE, sole_node] = 1 - left / wanted if left else 1.0
            else:
                for node in range(nodes):
                    mw[_OFFERED, node] = 0.0
                for position in range(start, end):
                    mw[_OFFERED, node_of[tiers[_ORDER, position]]] += offered[tiers[_ORDER, position], hour]
                _share_pro_rata(headroom, hour, first_arc, arcs, marks, mw, saved)
            for position in range(start, end):
                share[tiers[_ORDER, position], hour] = mw[_SHARE, node_of[tiers[_ORDER, position]]]
            unserved = 0.0
            for node in range(nodes):
                unserved += headroom[hour, node]
            if unserved <= TINY_MW:
                break
            start = end


@compiled()
def has_unserved_demand(headroom: Floats, nodes: int) -> bool:
    """Returns whether any demand is still to be served."""
    for hour in range(len(headroom)):
        for node in range(nodes):
            if headroom[hour, node] > TINY_MW:
                return True
    return False


def deliverable_mw(
    headroom: Floats,
    first_arc: Places,
    arcs: Places,
    node: int,
    node_of: Ints,
    offered: Floats,
    order: Ints,
    most_mw: Floats,
    inwards: bool,
) -> Floats:
    """Returns how much of each offer, taken in `order`, could flow to a node after a finished dispatch.

    If not `inwards`, the flow is from the node to each offer's. The answer is by hour and position in the order, and
    each hour's total is no more than `most_mw`.
    """
    moved = np.zeros((len(headroom), len(offered)))
    scratch = np.zeros((1, headroom.shape[1])), np.zeros((len(_MARK_ROWS), len(first_arc) - 1), np.uint32)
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
    for hour in range(len(headroom)):
        for column in range(len(first_arc) - 1, headroom.shape[1]):
            spare[0, column] = headroom[hour, column]
        left = most_mw[hour]
        for position in range(len(node_of)):
            offer = order[min(hour, len(order) - 1), position]
            wanted = min(offered[offer, hour], left)
            if wanted > TINY_MW:
                source, sink = (node_of[offer], node) if inwards else (node, node_of[offer])
                spare[0, sink] = wanted
                moved[hour, position] = wanted - _push(spare, 0, first_arc, arcs, marks, source, wanted)
                spare[0, sink] = 0.0
                left -= moved[hour, position]
