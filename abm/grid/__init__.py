"""The network and its dispatch, in MW."""
