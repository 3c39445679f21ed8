"""A sheet for each municipality's plan."""
