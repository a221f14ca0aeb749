"""Drawings and the scenarios of other programs, turned into scenario files."""
