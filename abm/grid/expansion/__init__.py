"""Links grow: on request, to carry the export limits that projects book, or by their cost and benefit.

- `corridors`: pools the links that run side by side, and finds the cheapest paths to the hub.
- `routes`: quotes a route for an export limit, and keeps the bookings, the orders and the MW that they add.
- `worth`: what wider links would save for a fleet.
- `sizing`: the sizes at which the last MW saves what it costs, and their rounding to whole steps.
- `plan`: what the network planner would order in a year, and developers' estimate of that.
- `cost_sharing`: what each project pays, where entrants pay for the links.

A regime decides what a project is charged for its route, as `regimes/tnuos.py` does. The agent that places the
planner's orders is in `abm/network_planner.py`.
"""
