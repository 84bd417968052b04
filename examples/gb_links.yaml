# Which regime wins in GB, when one network planner builds the links under all four?
# The inputs are the border link's size at the start, and the cost of its second, subsea step.
# The weather is SYNTHETIC, and the ranges are illustrative.
format: 1
name: GB, by the border link's size and subsea cost
scenario: gb
set: {network.reinforcement: cost_benefit, developers.project_mw: 200}
benchmarks: false
grid:
  links.B6.capacity_mw: [4000, 6700, 9000, 12000, 15000]
  links.B6.expansion.1.cost_per_mw_year: [21960, 50000, 83500, 150000]
