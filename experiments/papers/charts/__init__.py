"""The papers' main figures, drawn again from the library."""
