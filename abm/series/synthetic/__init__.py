"""Series that are generated, from fitted statistics or from a formula.

generator.py  `Profile`, the statistics of some series, and `generate`, which makes new years from them
profiles/     the built-in profiles, as JSON
fit.py        fits a profile to real series
misfit.py     measures how far synthetic series are from the real ones
shapes.py     gives a duration curve by formula, and brings any series to a stated mean
"""
