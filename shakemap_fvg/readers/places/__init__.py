"""Towns and facilities."""
