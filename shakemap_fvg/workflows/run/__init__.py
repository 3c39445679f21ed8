"""One scenario, mapped."""
