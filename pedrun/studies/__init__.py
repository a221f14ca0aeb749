"""From a scenario file to a checked list of runs."""
