"""Many possible ruptures of one source, and the statistics of their shaking."""
