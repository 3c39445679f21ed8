"""Rupture geometry, scaling relations and distances."""
