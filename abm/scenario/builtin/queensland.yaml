# One renewable energy zone behind a 275 kV double circuit, after Simshauser and Newbery, EPRG 2322.
# Demand, weather and spot prices are SYNTHETIC, generated from statistics of July 2017 to June 2019.
# Fixed costs come from that paper's entry prices, 69.3 $/MWh for wind and 60 for solar, at its capacity factors.
# Illustrative: the cost rises and the cost of expansion.
format: 1
name: Queensland Western Downs
currency: AUD
years: 30

zones:
  western_downs:
    coordinates: {latitude: -26.9, longitude: 150.7}
  queensland:
    demand_mw: {synthetic: queensland, column: demand_mw}
    outside_market:
      price: {synthetic: queensland, column: price, mean: 75.59}
    coordinates: {latitude: -27.5, longitude: 153}

links:
  rez_line:
    between: [western_downs, queensland]
    capacity_mw: {by_month: [1536, 1536, 1756, 1756, 1756, 1916, 1916, 1916, 1756, 1756, 1756, 1536]}
    expansion: [{cost_per_mw_year: 10000}]

sites:
  wind:
    zone: western_downs
    technology: onshore wind
    availability: {synthetic: queensland, column: wind, mean: 0.35}
    fixed_cost_per_mw_year: 212474
    cost_rise_per_gw: 3000
  solar:
    zone: western_downs
    technology: solar
    availability: {synthetic: queensland, column: solar, mean: 0.265}
    fixed_cost_per_mw_year: 139284
    cost_rise_per_gw: 8000

market: {hub: queensland, pricing: hub}
developers: {count: 40, project_mw: 10}
synthetic: {years: 2}
