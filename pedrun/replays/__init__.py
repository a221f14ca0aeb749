"""Replays of runs: a page, a GIF or a still picture."""
