"""What every question needs in order to run.

- `arguments` checks a scenario, its regimes and a seed, and `memory_needs` checks that the work fits in memory.
- `replications` gives the seeds, and the confidence intervals. `ties` has the rule for a tie.
- `cores` shares jobs among the cores where that pays, in the processes that `workers` starts.
- `progress` shows how far the work has got.
"""
