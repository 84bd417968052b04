"""Series that are generated, from a fitted profile or from a formula."""
