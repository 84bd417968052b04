"""`gridentry sweep`: many runs of one scenario, on this machine or a cluster. docs/sweeps.md describes it."""
