"""Dispatch decides which supply is accepted in each hour, and finds the flows and prices that follow.

- `merit_order`: accepts must-run plants, the synchronous floor, wind and solar, and then the rest, cheapest first.
- `curtailment_order`: accepts wind and solar rank by rank. This is where LIFO's order is applied.
- `cheap_markets`: lets an outside market displace the sites that are dearer than it, whatever their ranks.
- `snsp_cap`: holds wind and solar within an hourly cap.
- `flows_and_prices`: reads the outputs, flows and prices off a finished dispatch.
- `options`: the choices of how a fleet is dispatched.
"""
