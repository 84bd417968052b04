"""Draws charts as PNG and SVG files, with matplotlib."""
