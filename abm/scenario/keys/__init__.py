"""The keys that a scenario file may have, with their types and defaults."""
