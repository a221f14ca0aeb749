"""DXF drawings: their entities, the outlines that these form, and the floor."""
