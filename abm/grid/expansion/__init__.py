"""Links grow to carry the export limits that projects book.

- `corridors`: pools the links that run side by side, and finds the cheapest paths to the hub.
- `routes`: quotes a route for an export limit, and keeps the bookings and the MW that they add to each link.

A regime decides what a project is charged for its route, as `regimes/tnuos.py` does.
"""
