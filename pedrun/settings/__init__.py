"""A scenario file's keys, checked, and the list of runs that they describe."""
