"""A comparison's sentences and text tables, written from its result tables."""
