"""The built-in geography."""
