"""The folder of `hazard`."""
