"""The errors and warnings that a scenario gets before it is run."""
