"""The tactical layer: which way people take, and how fast they want to walk."""
