"""Reading and writing files: text, YAML, shapes, tables and trajectories."""
