"""Dispatch: which supply is accepted in each hour, and the flows and prices that follow."""
