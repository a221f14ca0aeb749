"""The metrics of a run, their statistics over replicates, and published measurements."""
