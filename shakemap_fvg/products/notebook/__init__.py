"""A result in Jupyter."""
