"""Accelerograms at towns."""
