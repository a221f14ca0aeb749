"""The design of a sweep: from a scenario file to a checked list of runs."""
