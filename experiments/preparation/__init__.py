"""Helps a user to prepare a study: `gridentry new`, `check`, `series` and `fit`."""
