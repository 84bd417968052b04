# A single wind site, a single link and a fixed price, so that each outcome can be worked out by hand.
# All inputs are illustrative.
format: 1
name: Textbook two-zone case
currency: GBP
years: 30

zones:
  north:
    coordinates: {latitude: 56, longitude: -4}
  south:
    demand_mw: 10000
    outside_market: {price: 55}
    coordinates: {latitude: 52.5, longitude: -1.5}

links:
  border:
    between: [north, south]
    capacity_mw: 1000
    expansion: [{cost_per_mw_year: 22540}]

sites:
  north_wind:
    zone: north
    technology: onshore wind
    availability: {duration_slope: 1.5}
    fixed_cost_per_mw_year: 152240
    cost_rise_per_gw: 10000

market: {hub: south, pricing: national}
developers: {count: 20, project_mw: 10}
