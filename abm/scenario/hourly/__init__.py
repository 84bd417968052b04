"""Turns a scenario's hourly quantities into arrays over one record of hours."""
