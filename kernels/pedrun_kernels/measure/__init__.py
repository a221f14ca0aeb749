"""Measurements, during a run and on stored trajectories."""
