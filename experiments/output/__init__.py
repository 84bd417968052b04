"""Draws, formats and saves. Nothing here knows which question was asked."""
