"""Source models, and the grid of the building code."""
