"""Seismograms, and the events, stations and picks that go with them."""
