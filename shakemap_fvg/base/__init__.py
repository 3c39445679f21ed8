"""What everything needs, and is not seismology."""
