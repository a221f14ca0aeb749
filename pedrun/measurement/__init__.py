"""Flows, densities, speeds and congestion, measured on trajectories."""
