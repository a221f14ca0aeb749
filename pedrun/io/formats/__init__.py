"""Trajectory file formats. Each is one module, and one entry in `registry.FORMATS`."""
