"""Portals, regions, and walls as hard limits."""
