# Which assumptions matter most in the textbook case? It needs the extra `sensitivity`. All inputs are illustrative.
format: 1
name: Textbook case, four uncertain inputs
scenario: textbook
set: {developers.project_mw: 40}
benchmarks: false
sample:
  method: sobol
  points: 64
  ranges:
    links.border.expansion.0.cost_per_mw_year: [5000, 60000]
    sites.north_wind.fixed_cost_per_mw_year: [130000, 175000]
    links.border.capacity_mw: [500, 1500]
    sites.north_wind.cost_rise_per_gw: [6000, 20000]
