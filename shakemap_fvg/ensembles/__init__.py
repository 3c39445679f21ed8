"""Scenarios in, the Results of their ensembles and of the worst case out."""
