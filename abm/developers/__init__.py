"""Developer agents, and how they appraise a project."""
