"""Geometry, and walls as hard limits."""
