"""Speed, measured beside PyPSA. `make bench` runs it."""
