"""The physical grid: what is connected to it, how it is dispatched in each hour, and how its links grow.

- `offers`: the supply that is bid into the market.
- `network`: the links between zones, and their limits.
- `copper_plates`: the groups of zones whose links can never fill.
- `fleet`: the wind and solar that is connected, with its terms.
- `stores`: what each store of energy can do.
- `system`: all that dispatch needs except the fleet, read from a scenario.
- `dispatch/`: accepts supply in each hour, and finds the flows and prices. LIFO and pro rata are applied here.
- `flexibility/`: schedules the stores, sizes the adaptive plants and sets the SNSP floor, for a given fleet.
- `curtailment/`: measures what a fleet or an entrant loses, and to which cause.
- `expansion/`: finds how links grow to carry export limits, and what that costs.
- `kernels/`: the hourly loops of dispatch, compiled for speed.

Headroom is the MW that demand or a link can still take. A rank is senior to those that are dispatched after it.
"""
