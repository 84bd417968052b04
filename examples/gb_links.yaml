# Which regime wins in GB as the border link grows? And how does tnuos, which alone may widen it, fare as that gets dearer?
# The weather is SYNTHETIC, and the ranges are illustrative.
format: 1
name: GB, by the size of the border link and the cost of widening it
scenario: gb
set: {developers.project_mw: 200}
benchmarks: false
grid:
  links.B6.capacity_mw: [4000, 6700, 9000, 12000, 15000]
  links.B6.expansion.0.cost_per_mw_year: [10000, 21960, 50000, 83500]
