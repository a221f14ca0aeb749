"""Checked settings turned into walls, people, goals and places to measure."""
