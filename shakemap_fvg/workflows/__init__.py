"""The order of steps of each command, and its plain result."""
