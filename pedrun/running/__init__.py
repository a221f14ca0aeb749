"""Runs carried out: one in the compiled loop, many over all cores."""
