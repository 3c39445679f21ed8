"""Recorded peaks and observed intensities."""
