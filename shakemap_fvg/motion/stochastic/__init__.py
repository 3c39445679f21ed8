"""Stochastic finite fault: Motazedian and Atkinson (2005), with the changes of Boore (2009)."""
