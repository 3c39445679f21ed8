"""Probabilistic hazard (Cornell, 1968). docs/hazard.md explains the method."""
