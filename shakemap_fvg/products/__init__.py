"""A result in, files out. A module named after a command writes its folder."""
