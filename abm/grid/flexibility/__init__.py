"""How storage, adaptive plants and the synchronous floor respond to the wind and solar."""
