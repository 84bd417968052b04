"""The benchmarks, solved directly and with no agents."""
