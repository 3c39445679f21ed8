"""Ground motion: what the models share, and the theory behind some."""
