"""The hourly loops of dispatch, compiled by numba.

The injections that a transport network can carry form a polymatroid. So accepting offers one after another, each
along any path with room, is exactly optimal on any graph, and nothing accepted is ever taken back.

`room` has a row an hour. Its first columns are the demand still to serve in each zone, and the rest are the spare MW
of each arc: one direction of one link. `arcs[first_arc[z]:first_arc[z + 1]]` leave zone z, and each is a row of
(the zone reached, its column in `room`, the column of the opposite arc).
"""

import numpy as np

from abm.common.arrays import TINY_MW, Floats, Ints, Places
from abm.grid.kernels.compiling import compiled

# Rows of the scratch arrays. `tiers` has a column an offer, and the others a column a zone.
_ORDER, _END, _SOLE_ZONE = 0, 1, 2
_OFFERED, _SHARE, _PUSHED = 0, 1, 2
_QUEUE, _FROM_ZONE, _BY_ARC, _RISING, _STUCK = 0, 1, 2, 3, 4


@compiled(inline="always", error_model="numpy")
def _push(room: Floats, hour: int, first_arc: Places, arcs: Places, marks: Places, source: int, mw: float) -> float:
    """Sends up to `mw` from a zone to the nearest demand. Returns what is left over.

    If some is left, the zones that the source can reach are all full, and are marked stuck.
    """
    zones = unseen = len(first_arc) - 1
    local = min(mw, room[hour, source])
    room[hour, source] -= local
    mw -= local
    while mw > TINY_MW:
        for zone in range(zones):
            marks[_FROM_ZONE, zone] = unseen
        marks[_FROM_ZONE, source] = source
        marks[_QUEUE, 0] = source
        head, tail, sink = 0, 1, -1
        while head < tail and sink < 0:
            zone = marks[_QUEUE, head]
            head += 1
            for arc in range(first_arc[zone], first_arc[zone + 1]):
                reached = arcs[arc, 0]
                if marks[_FROM_ZONE, reached] == unseen and room[hour, arcs[arc, 1]] > TINY_MW:
                    marks[_FROM_ZONE, reached] = zone
                    marks[_BY_ARC, reached] = arc
                    marks[_QUEUE, tail] = reached
                    tail += 1
                    if room[hour, reached] > TINY_MW:
                        sink = reached
                        break
        if sink < 0:
            for place in range(tail):
                marks[_STUCK, marks[_QUEUE, place]] = 1
            return mw
        sent = min(mw, room[hour, sink])
        zone = sink
        while zone != source:
            sent = min(sent, room[hour, arcs[marks[_BY_ARC, zone], 1]])
            zone = marks[_FROM_ZONE, zone]
        zone = sink
        while zone != source:
            room[hour, arcs[marks[_BY_ARC, zone], 1]] -= sent
            room[hour, arcs[marks[_BY_ARC, zone], 2]] += sent
            zone = marks[_FROM_ZONE, zone]
        room[hour, sink] -= sent
        mw -= sent
    return 0.0


@compiled(inline="always", error_model="numpy")
def _share_out(
    room: Floats, hour: int, first_arc: Places, arcs: Places, marks: Places, mw: Floats, saved: Floats
) -> None:
    """Raises every zone's accepted share of its offer together; a group that can take no more stops there.

    The first group to stop is found by Newton's method from above: try a rise, and if a group is left stuck, try
    again with the rise that this group can take.
    """
    zones = len(first_arc) - 1
    rising = 0
    for zone in range(zones):
        marks[_RISING, zone] = mw[_OFFERED, zone] > 0
        rising += marks[_RISING, zone]
        mw[_SHARE, zone] = 1.0
    level = 0.0
    while rising > 0:
        if rising > 1:
            for column in range(len(saved)):
                saved[column] = room[hour, column]
        rise = 1.0 - level
        whole_rise = True
        while True:
            for zone in range(zones):
                marks[_STUCK, zone] = 0
            for zone in range(zones):
                if marks[_RISING, zone]:
                    wanted = rise * mw[_OFFERED, zone]
                    mw[_PUSHED, zone] = wanted - _push(room, hour, first_arc, arcs, marks, zone, wanted)
            stuck, offered, pushed = 0, 0.0, 0.0
            for zone in range(zones):
                if marks[_RISING, zone] and marks[_STUCK, zone]:
                    stuck += 1
                    offered += mw[_OFFERED, zone]
                    pushed += mw[_PUSHED, zone]
            if stuck == 0 or pushed / offered >= rise:
                break
            for zone in range(zones):
                if marks[_RISING, zone]:
                    marks[_RISING, zone] = 2 if marks[_STUCK, zone] else 1
            # Where the stuck group has nothing to share out, the flows are already the answer.
            if whole_rise and (stuck == 1 or pushed == 0):
                for zone in range(zones):
                    if marks[_RISING, zone] == 2:
                        mw[_SHARE, zone] = level + pushed / offered
                return
            rise, whole_rise = pushed / offered, False
            for column in range(len(saved)):
                room[hour, column] = saved[column]
        if whole_rise:
            return
        level += rise
        for zone in range(zones):
            if marks[_RISING, zone] == 2:
                mw[_SHARE, zone] = level
                marks[_RISING, zone] = 0
                rising -= 1


@compiled(inline="always")
def _sort(tiers: Ints, zone_of: Ints | Places, merit: Floats, column: int, kind: Ints) -> None:
    """Puts the offers in order, and finds the tiers of offers that tie."""
    offers = len(zone_of)
    # Insertion sort, because the order seldom changes from one hour to the next.
    for place in range(1, offers):
        offer = tiers[_ORDER, place]
        while place > 0:
            ahead = tiers[_ORDER, place - 1]
            if (merit[ahead, column], kind[ahead]) <= (merit[offer, column], kind[offer]):
                break
            tiers[_ORDER, place] = ahead
            place -= 1
        tiers[_ORDER, place] = offer
    for place in range(offers - 1, -1, -1):
        offer, behind = tiers[_ORDER, place], tiers[_ORDER, min(place + 1, offers - 1)]
        if offer != behind and (merit[offer, column], kind[offer]) == (merit[behind, column], kind[behind]):
            tiers[_END, place] = tiers[_END, place + 1]
            tiers[_SOLE_ZONE, place] = zone_of[offer] if tiers[_SOLE_ZONE, place + 1] == zone_of[offer] else -1
        else:
            tiers[_END, place], tiers[_SOLE_ZONE, place] = place + 1, zone_of[offer]


def accept(
    room: Floats, first_arc: Places, arcs: Places, zone_of: Ints, offered: Floats, merit: Floats, kind: Ints
) -> Floats:
    """Accepts offers by lowest `merit`, then lowest `kind`, and pro rata where both tie. Returns each one's share.

    `offered` is by offer and hour. So is `merit`, which may have a single column for all hours.
    """
    zones = len(first_arc) - 1
    share = np.zeros(offered.shape)
    tiers = np.empty((3, len(offered)), dtype=np.int64)
    tiers[_ORDER] = np.arange(len(offered))
    if room.shape[1] == 1 and merit.shape[1] == 1:
        _accept_alone(room[:, 0], zone_of, offered, merit, kind, share, tiers)
        return share
    scratch = tiers, np.zeros((5, zones), np.uint32), np.zeros((3, zones)), np.zeros(room.shape[1])
    _accept(room, first_arc, arcs, zone_of.astype(np.uint32), offered, merit, kind, share, scratch)
    return share


@compiled(error_model="numpy")
def _accept_alone(
    room: Floats, zone_of: Ints, offered: Floats, merit: Floats, kind: Ints, share: Floats, tiers: Ints
) -> None:
    """The same for a lone zone and a fixed order. With the hours innermost, the processor does several at once."""
    _sort(tiers, zone_of, merit, 0, kind)
    start = 0
    while start < len(offered):
        end, first = tiers[_END, start], share[tiers[_ORDER, start]]
        for place in range(start, end):
            mw = offered[tiers[_ORDER, place]]
            for hour in range(len(room)):
                first[hour] += mw[hour]
        for hour in range(len(room)):
            wanted, is_open = first[hour], (start == 0) | (room[hour] > TINY_MW)
            taken = min(wanted, room[hour]) if is_open else 0.0
            room[hour] -= taken
            first[hour] = (1 - (wanted - taken) / wanted if wanted - taken > TINY_MW else 1.0) if is_open else 0.0
        for place in range(start + 1, end):
            other = share[tiers[_ORDER, place]]
            for hour in range(len(room)):
                other[hour] = first[hour]
        start = end


# The loop allocates nothing, so it is compiled without reference counts, which would take most of its time.
@compiled(error_model="numpy", _nrt=False)
def _accept(
    room: Floats,
    first_arc: Places,
    arcs: Places,
    zone_of: Places,
    offered: Floats,
    merit: Floats,
    kind: Ints,
    share: Floats,
    scratch: tuple[Ints, Places, Floats, Floats],
) -> None:
    tiers, marks, mw, saved = scratch
    offers, hours = offered.shape
    zones = len(first_arc) - 1
    for hour in range(hours):
        if hour < merit.shape[1]:
            _sort(tiers, zone_of, merit, hour, kind)
        start = 0
        while start < offers:
            end, sole_zone = tiers[_END, start], tiers[_SOLE_ZONE, start]
            if sole_zone >= 0:
                wanted = 0.0
                for place in range(start, end):
                    wanted += offered[tiers[_ORDER, place], hour]
                left = _push(room, hour, first_arc, arcs, marks, sole_zone, wanted)
                mw[_SHARE, sole_zone] = 1 - left / wanted if left else 1.0
            else:
                for zone in range(zones):
                    mw[_OFFERED, zone] = 0.0
                for place in range(start, end):
                    mw[_OFFERED, zone_of[tiers[_ORDER, place]]] += offered[tiers[_ORDER, place], hour]
                _share_out(room, hour, first_arc, arcs, marks, mw, saved)
            for place in range(start, end):
                share[tiers[_ORDER, place], hour] = mw[_SHARE, zone_of[tiers[_ORDER, place]]]
            unserved = 0.0
            for zone in range(zones):
                unserved += room[hour, zone]
            start = end if unserved > TINY_MW else offers


@compiled()
def is_short(room: Floats, zones: int) -> bool:
    """Whether any demand is still to be served."""
    for hour in range(len(room)):
        for zone in range(zones):
            if room[hour, zone] > TINY_MW:
                return True
    return False


def reach(
    room: Floats,
    first_arc: Places,
    arcs: Places,
    zone: int,
    zone_of: Ints,
    offered: Floats,
    order: Ints,
    most: Floats,
    inwards: bool,
) -> Floats:
    """How much of each offer, taken in `order`, could flow to a zone (or from it) after a finished dispatch.

    The answer is by hour and place in the order, and each hour's sums to `most` at most.
    """
    moved = np.zeros((len(room), len(offered)))
    scratch = np.zeros((1, room.shape[1])), np.zeros((5, len(first_arc) - 1), np.uint32)
    _reach(room, first_arc, arcs, zone, zone_of, offered, order, most, inwards, moved, scratch)
    return moved


@compiled(error_model="numpy", _nrt=False)
def _reach(
    room: Floats,
    first_arc: Places,
    arcs: Places,
    zone: int,
    zone_of: Ints,
    offered: Floats,
    order: Ints,
    most: Floats,
    inwards: bool,
    moved: Floats,
    scratch: tuple[Floats, Places],
) -> None:
    now, marks = scratch
    for hour in range(len(room)):
        for column in range(len(first_arc) - 1, room.shape[1]):
            now[0, column] = room[hour, column]
        left = most[hour]
        for place in range(len(zone_of)):
            offer = order[min(hour, len(order) - 1), place]
            wanted = min(offered[offer, hour], left)
            if wanted > TINY_MW:
                source, sink = (zone_of[offer], zone) if inwards else (zone, zone_of[offer])
                now[0, sink] = wanted
                moved[hour, place] = wanted - _push(now, 0, first_arc, arcs, marks, source, wanted)
                now[0, sink] = 0.0
                left -= moved[hour, place]
