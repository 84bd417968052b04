"""What each of a comparison's figures shows."""
