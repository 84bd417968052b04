"""The hourly loops of dispatch, which numba compiles.

- `layout`: describes the arrays that the loops share.
- `acceptance`: accepts offers as far as demand and the links allow, pro rata where they tie.
- `radial` and `meshed`: do that work, in closed form on a tree, and by a search on any other grid.
- `prices`: finds the cheapest unused offer that can reach each node.
- `compiling`: compiles a loop, and caches the machine code.
"""
