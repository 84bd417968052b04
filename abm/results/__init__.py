"""What a run records, and the tables that it gives. docs/outputs.md describes their columns."""
