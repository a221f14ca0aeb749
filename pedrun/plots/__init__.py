"""Figures of results and of set-ups."""
