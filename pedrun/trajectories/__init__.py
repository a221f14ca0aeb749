"""A trajectory file of any format, as one checked table in metres."""
