"""Flows, densities and speeds, from simulations and from trajectory files."""
