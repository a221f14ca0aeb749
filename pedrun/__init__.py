"""Batch experiments in pedestrian dynamics."""
