"""Recomputes the numbers that the five papers print, and redraws their main figures."""
