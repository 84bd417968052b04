# Three ways to pay Irish wind, over a sample of stability limits, with developers who misjudge their sites.
# It needs the extra `sensitivity`. The weather is SYNTHETIC, and the inputs are illustrative.
format: 1
name: Ireland, by support scheme and stability limit
scenario: ireland
set: {developers.project_mw: 100, developers.forecast_error: 0.05, years: 12}
regimes: [pro_rata, lifo, firm]
replications: 3
cases:
  merchant: {support: {scheme: merchant}}
  cfd: {support.strike_per_mwh: 61}
  per_mw: {support: {scheme: per_mw, payment_per_mw_year: 15000}}
sample:
  method: latin_hypercube
  points: 16
  ranges:
    market.snsp_limit: [0.65, 0.95]
