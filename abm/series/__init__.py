"""Reading and generating hourly data."""
