"""From intensity to damaged buildings, homeless and casualties."""
