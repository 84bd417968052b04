"""Prices, payments and welfare, in money."""
