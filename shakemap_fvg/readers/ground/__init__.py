"""Vs30 and soil profiles."""
