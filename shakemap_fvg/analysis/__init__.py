"""The science put to work: on the map, at towns, and for the people who live there."""
