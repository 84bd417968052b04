"""Helps a user to set up a study: reading data, fitting it, and starting and checking a scenario."""
