"""Scenario files: their schema, loading and checking, and the built-in scenarios."""
