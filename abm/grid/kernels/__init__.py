"""The hourly loops, which numba compiles."""
