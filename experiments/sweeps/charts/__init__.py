"""Describes a sweep's figures as plain data, for its page and for its image files.

`winners` has the figures that rank regimes, and `sensitivity` those of how results depend on the inputs. `images` says
which of them are saved as files.
"""
