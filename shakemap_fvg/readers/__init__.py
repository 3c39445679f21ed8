"""Files in, domain objects out."""
