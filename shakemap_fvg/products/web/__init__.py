"""Pages that work offline, from a single file."""
