"""The command `hazard`."""
