"""How links grow, and what that costs."""
