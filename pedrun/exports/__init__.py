"""Trajectories and tables, written for other programs."""
