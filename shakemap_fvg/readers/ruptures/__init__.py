"""Earthquakes and ruptures in other programs' formats."""
