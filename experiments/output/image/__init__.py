"""Draws charts as PNG and SVG files, with matplotlib.

- `drawing` has `save_images`, which hands each description to `lines`, `bars`, `tiles`, `timeline` or `waterfall`.
- `style` has what every image shares, and `fonts` finds a font for names in any script.
"""
