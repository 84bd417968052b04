"""Scenario files as text: reading YAML with its line numbers, and writing it."""
