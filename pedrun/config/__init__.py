"""The keys of a scenario file, with their meaning, defaults and ranges."""
