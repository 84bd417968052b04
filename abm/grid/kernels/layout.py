"""The layout of the arrays in which the compiled loops see the network and the merit order.

A node is a zone, or several zones that unlimited links have merged. An arc is one direction of one link.

`headroom` is in MW, and has a column for each hour. Its first rows are the demand still to serve at each node. The rest
are the spare capacity of each arc: first every link forwards, and then every link backwards.
"""

from typing import NamedTuple

import numpy as np

from abm.common.arrays import Ints, Places

# The columns of `Graph.arcs`: the node that the arc reaches, its row in `headroom`, and that of the opposite arc.
TO_NODE, OWN_ROW, OPPOSITE_ROW = range(3)
# A step of a walk has those three for the arc that it takes. It also has the number of the step that this arc leaves,
# and of the first later step that does not lie beyond it.
FROM_STEP, BRANCH_END = range(3, 5)

# `tiers` has a column for each position in the merit order. A tier is a run of offers that tie. The rows are the offer
# at that position, the position at which its tier ends, and the node that all the rest of its tier is at.
ORDER, TIER_END, SOLE_NODE = TIER_ROWS = range(3)
SEVERAL_NODES = -1

BLOCK_HOURS = 504
"""A loop that makes many passes takes this many hours at a time, so that they stay in the processor's cache."""

_MOST_RADIAL_NODES = 40
"""On a larger tree, the closed form of a pro-rata share can take longer than a search."""


class Graph(NamedTuple):
    """How the links join the nodes."""

    first_arc: Places
    arcs: Places
    """A row for each arc. Those that leave node n are `arcs[first_arc[n]:first_arc[n + 1]]`."""
    walks: Ints | None
    """For a radial grid, a walk from each node that reaches every other, branch by branch. Step 0 is the start."""
    centre: int
    """The node from which a radial grid's branches are shortest."""

    @classmethod
    def of(cls, nodes: int, ends: Ints) -> "Graph":
        """Lays out the links with these ends."""
        forward_row = nodes + np.arange(len(ends))
        backward_row = forward_row + len(ends)
        from_node, to_node = np.r_[ends[:, 0], ends[:, 1]], np.r_[ends[:, 1], ends[:, 0]]
        order = np.argsort(from_node, kind="stable")
        arcs = np.column_stack([to_node, np.r_[forward_row, backward_row], np.r_[backward_row, forward_row]])[order]
        first_arc = np.searchsorted(from_node[order], np.arange(nodes + 1))
        graph = cls(first_arc.astype(np.uint32), arcs.astype(np.uint32), walks=None, centre=0)
        is_tree = len(ends) == nodes - 1 and nodes <= _MOST_RADIAL_NODES and len(graph._walk_from(0)) == nodes
        if not is_tree:
            return graph
        walks = np.array([graph._walk_from(node) for node in range(nodes)], dtype=np.int64)
        return graph._replace(walks=walks, centre=int(walks[:, :, BRANCH_END].sum(axis=1).argmin()))

    def _walk_from(self, start: int) -> list[list[int]]:
        """Returns the steps of a depth-first walk."""
        steps: list[list[int]] = []

        def take(arc: list[int], from_step: int) -> None:
            step, node = len(steps), arc[TO_NODE]
            steps.append([*arc, from_step, 0])
            for onward in self.arcs[self.first_arc[node] : self.first_arc[node + 1]].tolist():
                if all(taken[TO_NODE] != onward[TO_NODE] for taken in steps):
                    take(onward, step)
            steps[step][BRANCH_END] = len(steps)

        take([start, 0, 0], 0)
        return steps
