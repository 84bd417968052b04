# The island of Ireland, after the base case of Newbery, EPRG 2036: system stability limits wind, and a contract
# pays for metered output. Demand and weather are SYNTHETIC, generated from statistics of 2018.
# A steady export of 390 MW takes the place of interconnectors and storage.
# Illustrative: the plant sizes, the export price, the strike and the cost rise.
format: 1
name: Island of Ireland
currency: EUR
years: 30

zones:
  island:
    demand_mw: {synthetic: ireland, column: demand_mw, mean: 5274}
    outside_market: {price: 20, import_mw: 0, export_mw: 390}
    coordinates: {latitude: 53.4, longitude: -7.9}

plants:
  ccgt: {zone: island, capacity_mw: 5200, variable_cost_per_mwh: 61, tco2_per_mwh: 0.377}
  ocgt: {zone: island, capacity_mw: 3200, variable_cost_per_mwh: 91, tco2_per_mwh: 0.588}

sites:
  wind:
    zone: island
    technology: onshore wind
    availability: {synthetic: ireland, column: wind, mean: 0.284}
    existing_mw: 4500
    fixed_cost_per_mw_year: 120132
    variable_cost_per_mwh: 7
    cost_rise_per_gw: 1500

market:
  hub: island
  pricing: national
  snsp_limit: 0.75
  snsp_base: demand  # as in the paper. EirGrid counts exports too: see demand_and_exports.
  min_synchronous_mw: 795
  value_of_lost_load: 4717.5
support: {scheme: cfd, strike_per_mwh: 61}
developers: {count: 20, project_mw: 25}
