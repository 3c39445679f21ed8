"""Vs30, soil profiles and their equivalent-linear response."""
