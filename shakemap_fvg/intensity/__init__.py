"""MCS intensity: the scale, and its relations with ground motion."""
