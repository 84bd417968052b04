"""The compiled loops that accept offers on a radial grid. They give the same answers as those in `meshed`.

A radial grid is a tree, so one path joins any two nodes and there is nothing to search for. Every hour then takes the
same steps. So the hours are the innermost loop, with no branches, and the processor works on several at once.

`layout` describes the arrays. The scratch arrays have a row for each step of a walk, and a column for each hour of a
block.
"""

import numpy as np

from abm.common.arrays import TINY_MW, Floats, Ints
from abm.grid.kernels.compiling import compiled
from abm.grid.kernels.layout import (
    BLOCK_HOURS,
    BRANCH_END,
    FROM_STEP,
    OPPOSITE_ROW,
    ORDER,
    OWN_ROW,
    SEVERAL_NODES,
    SOLE_NODE,
    TIER_END,
    TO_NODE,
)

# The scratch arrays: what each node offers; the demand in its branch; the least and the most that its share can be;
# and the MW that are on their way to demand.
_OFFERED, _DEMAND, _LEAST, _MOST, _SENDING = _BY_STEP = range(5)
# The scratch rows of `_highest_share`: a share and the branch's output at it, for a trial and for the two ends of a
# bracket. Then its target and two answers.
_TRIED, _LOW, _LOW_MW, _HIGH, _HIGH_MW, _TARGET, _IMPORTING, _EXPORTING = _ROWS = range(8)

# These loops allocate nothing, so they are compiled without reference counts.
_loop = compiled(error_model="numpy", _nrt=False)


def accept(headroom: Floats, walks: Ints, centre: int, node_of: Ints, offered: Floats, tiers: Ints) -> Floats:
    """Accepts each tier of offers in turn, pro rata. Returns the accepted share, by offer and hour."""
    share = np.empty(offered.shape)
    by_step, rows = np.empty((len(_BY_STEP), len(walks), BLOCK_HOURS)), np.empty((len(_ROWS), BLOCK_HOURS))
    _accept(headroom, walks, centre, node_of, offered, tiers, share, by_step, rows)
    return share


@_loop
def _accept(
    headroom: Floats,
    walks: Ints,
    centre: int,
    node_of: Ints,
    offered: Floats,
    tiers: Ints,
    share: Floats,
    by_step: Floats,
    rows: Floats,
) -> None:
    for first in range(0, headroom.shape[1], BLOCK_HOURS):
        last = min(first + BLOCK_HOURS, headroom.shape[1])
        hours, start = last - first, 0
        while start < len(offered):
            offers, sole_node = tiers[ORDER, start : tiers[TIER_END, start]], tiers[SOLE_NODE, start]
            start += len(offers)
            is_shared = sole_node == SEVERAL_NODES
            walk = walks[centre] if is_shared else walks[sole_node, :1]
            for step in range(len(walk)):
                total = by_step[_OFFERED, step]
                for hour in range(hours):
                    total[hour] = 0.0
                for offer in offers:
                    if node_of[offer] == walk[step, TO_NODE]:
                        mw = offered[offer, first:last]
                        for hour in range(hours):
                            total[hour] += mw[hour]
            if is_shared:
                _share_pro_rata(headroom, first, last, walk, by_step, rows)
            for step in range(len(walk)):
                node, is_sent = walk[step, TO_NODE], False
                total, accepted, sending = by_step[_OFFERED, step], by_step[_MOST, step], by_step[_SENDING, 0]
                for offer in offers:
                    if node_of[offer] != node:
                        continue
                    if not is_sent:
                        for hour in range(hours):
                            sending[hour] = total[hour] * accepted[hour] if is_shared else total[hour]
                        _send(headroom, first, last, walks[node], by_step[_SENDING])
                        for hour in range(hours):
                            exact = accepted[hour] if is_shared else 1 - sending[hour] / total[hour]
                            accepted[hour] = _without_rounding(exact, total[hour])
                        is_sent = True
                    own = share[offer, first:last]
                    for hour in range(hours):
                        own[hour] = accepted[hour]


@compiled(inline="always")
def _without_rounding(share: float, offered_mw: float) -> float:
    """Returns exactly 1 or 0 for a share that differs from it by a rounding error. An offer of nothing has 1."""
    is_cut = offered_mw * (1 - share) > TINY_MW
    return (share if offered_mw * share > TINY_MW else 0.0) if is_cut else 1.0


@_loop
def _send(headroom: Floats, first: int, last: int, walk: Ints, mw: Floats) -> None:
    """Sends `mw[0]` from the start of a walk to any demand that it can reach, and leaves there what could not go."""
    hours = last - first
    # From the tips inwards, find how much each branch can take.
    for step in range(1, len(walk)):
        demand, takes = headroom[walk[step, TO_NODE], first:last], mw[step]
        for hour in range(hours):
            takes[hour] = demand[hour]
    for step in range(len(walk) - 1, 0, -1):
        arc, takes, nearer_takes = headroom[walk[step, OWN_ROW], first:last], mw[step], mw[walk[step, FROM_STEP]]
        for hour in range(hours):
            takes[hour] = min(takes[hour], arc[hour])
        if walk[step, FROM_STEP] > 0:
            for hour in range(hours):
                nearer_takes[hour] += takes[hour]
    # Then outwards, each node serves its own demand and passes on the rest.
    for step in range(len(walk)):
        demand, left = headroom[walk[step, TO_NODE], first:last], mw[step]
        if step > 0:
            arc, opposite = headroom[walk[step, OWN_ROW], first:last], headroom[walk[step, OPPOSITE_ROW], first:last]
            nearer_left = mw[walk[step, FROM_STEP]]
            for hour in range(hours):
                left[hour] = sent = min(nearer_left[hour], left[hour])
                nearer_left[hour] -= sent
                arc[hour] -= sent
                opposite[hour] += sent
        for hour in range(hours):
            served = min(left[hour], demand[hour])
            demand[hour] -= served
            left[hour] -= served


@_loop
def _share_pro_rata(headroom: Floats, first: int, last: int, walk: Ints, by_step: Floats, rows: Floats) -> None:
    """Finds each node's pro-rata share of what it offers, and leaves it in `by_step[_MOST]`.

    A branch has the same share as the node that it hangs from, unless its link is full. So its share is that one,
    clipped between the share at which it would import all it can and the share at which it would export all it can.
    Working from the tips inwards narrows each node's range in this way. At the centre, which has no such link, the two
    ends meet.
    """
    hours = last - first
    for step in range(len(walk)):
        own_demand = headroom[walk[step, TO_NODE], first:last]
        demand, least, most = by_step[_DEMAND, step], by_step[_LEAST, step], by_step[_MOST, step]
        for hour in range(hours):
            demand[hour], least[hour], most[hour] = own_demand[hour], 0.0, 1.0
    target, importing, exporting = rows[_TARGET], rows[_IMPORTING], rows[_EXPORTING]
    for step in range(len(walk) - 1, -1, -1):
        end, demand = walk[step, BRANCH_END], by_step[_DEMAND, step]
        if step == 0:
            importing = exporting
            _highest_share(by_step, step, end, hours, demand, rows, exporting)
        else:
            inward, outward = headroom[walk[step, OWN_ROW], first:last], headroom[walk[step, OPPOSITE_ROW], first:last]
            for hour in range(hours):
                target[hour] = demand[hour] + outward[hour]
            _highest_share(by_step, step, end, hours, target, rows, exporting)
            for hour in range(hours):
                target[hour] = demand[hour] - inward[hour]
            _highest_share(by_step, step, end, hours, target, rows, importing)
            # Demand that neither the branch nor its link can serve is no use to the rest of the grid.
            _output_at(by_step, step, end, hours, by_step[_MOST, step], target)
            nearer_demand = by_step[_DEMAND, walk[step, FROM_STEP]]
            for hour in range(hours):
                nearer_demand[hour] += min(demand[hour], target[hour] + inward[hour])
        for beyond in range(step, end):
            least, most = by_step[_LEAST, beyond], by_step[_MOST, beyond]
            for hour in range(hours):
                low, high = least[hour], most[hour]
                least[hour], most[hour] = min(max(importing[hour], low), high), min(max(exporting[hour], low), high)


@_loop
def _output_at(by_step: Floats, step: int, end: int, hours: int, share: Floats, mw: Floats) -> None:
    """Fills `mw` with the output of the branch from `step` to `end`, if its first node has this share."""
    own = by_step[_OFFERED, step]
    for hour in range(hours):
        mw[hour] = own[hour] * share[hour]
    for beyond in range(step + 1, end):
        offered, least, most = by_step[_OFFERED, beyond], by_step[_LEAST, beyond], by_step[_MOST, beyond]
        for hour in range(hours):
            mw[hour] += offered[hour] * min(max(share[hour], least[hour]), most[hour])


@_loop
def _highest_share(
    by_step: Floats, step: int, end: int, hours: int, target: Floats, rows: Floats, share: Floats
) -> None:
    """Fills `share` with the highest at which a branch's output is within the target, from 0 to 1.

    Output rises with the share in straight pieces, which bend at the ends of each node's range. So the answer lies on
    the line between the nearest bends on either side of the target.
    """
    tried, low, low_mw, high, high_mw = rows[_TRIED], rows[_LOW], rows[_LOW_MW], rows[_HIGH], rows[_HIGH_MW]
    for hour in range(hours):
        low[hour], high[hour] = 0.0, 1.0
    _output_at(by_step, step, end, hours, low, low_mw)
    _output_at(by_step, step, end, hours, high, high_mw)
    for beyond in range(step + 1, end):
        for side in (_LEAST, _MOST):
            bend = by_step[side, beyond]
            _output_at(by_step, step, end, hours, bend, tried)
            for hour in range(hours):
                at, mw, is_within = bend[hour], tried[hour], tried[hour] <= target[hour]
                low[hour], low_mw[hour] = (
                    max(low[hour], at if is_within else 0.0),
                    max(low_mw[hour], mw if is_within else 0.0),
                )
            for hour in range(hours):
                at, mw, is_within = bend[hour], tried[hour], tried[hour] <= target[hour]
                high[hour], high_mw[hour] = (
                    min(high[hour], 1.0 if is_within else at),
                    min(high_mw[hour], np.inf if is_within else mw),
                )
    for hour in range(hours):
        under_mw, over_mw = target[hour] - low_mw[hour], high_mw[hour] - target[hour]
        between = low[hour] + (high[hour] - low[hour]) * under_mw / (under_mw + over_mw)
        share[hour] = high[hour] if over_mw <= 0 else (between if under_mw > 0 else low[hour])


def deliverable_mw(
    headroom: Floats, walk: Ints, node_of: Ints, offered: Floats, order: Ints, most_mw: Floats, inwards: bool
) -> Floats:
    """Returns how much of each offer, taken in `order`, could flow to the start of a walk, or else from it."""
    moved, spare = np.empty(offered.shape), np.empty((len(walk), BLOCK_HOURS))
    step_of_offer = np.argsort(walk[:, TO_NODE])[node_of]
    _fill_deliverable_mw(headroom, walk, step_of_offer, offered, order, most_mw, inwards, moved, spare)
    return moved


@_loop
def _fill_deliverable_mw(
    headroom: Floats,
    walk: Ints,
    step_of_offer: Ints,
    offered: Floats,
    order: Ints,
    most_mw: Floats,
    inwards: bool,
    moved: Floats,
    spare: Floats,
) -> None:
    """Fills in `moved`. `spare` holds what each step's arc can still carry, and at step 0 the rest of `most_mw`."""
    for first in range(0, len(most_mw), BLOCK_HOURS):
        last = min(first + BLOCK_HOURS, len(most_mw))
        hours = last - first
        for step in range(len(walk)):
            row = walk[step, OPPOSITE_ROW if inwards else OWN_ROW]
            limit, left = headroom[row, first:last] if step > 0 else most_mw[first:last], spare[step]
            for hour in range(hours):
                left[hour] = limit[hour]
        for position in range(len(order)):
            wanted, mw = offered[order[position], first:last], moved[position, first:last]
            left = spare[0]
            for hour in range(hours):
                most = min(wanted[hour], left[hour])
                mw[hour] = most if most > TINY_MW else 0.0
            step = step_of_offer[order[position]]
            while step > 0:
                arc = spare[step]
                for hour in range(hours):
                    mw[hour] = min(mw[hour], arc[hour]) if arc[hour] > TINY_MW else 0.0
                step = walk[step, FROM_STEP]
            step = step_of_offer[order[position]]
            while step > 0:
                arc = spare[step]
                for hour in range(hours):
                    arc[hour] -= mw[hour]
                step = walk[step, FROM_STEP]
            for hour in range(hours):
                left[hour] -= mw[hour]
