"""Reading and writing files: text, YAML, tables, drawings and trajectories."""
