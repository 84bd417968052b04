"""The layout of the arrays in which the compiled loops see the network.

A node is a zone, or several zones that unlimited links have merged. An arc is one direction of one link.

`headroom` is in MW, and has a row for each hour. Its first columns are the demand still to serve at each node. The rest
are the spare capacity of each arc: first every link forwards, and then every link backwards.

`arcs` has a row for each arc, and `arcs[first_arc[n]:first_arc[n + 1]]` are those that leave node n.
"""

# The columns of `arcs`: the node that the arc reaches, its column in `headroom`, and that of the opposite arc.
TO_NODE, OWN_COLUMN, OPPOSITE_COLUMN = 0, 1, 2
