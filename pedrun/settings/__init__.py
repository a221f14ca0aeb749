"""A scenario file's keys: their meaning, defaults and ranges."""
