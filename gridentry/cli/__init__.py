"""The `gridentry` command."""
