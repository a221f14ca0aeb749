"""Runs chosen from a results folder, with their rows, layouts and trajectories."""
