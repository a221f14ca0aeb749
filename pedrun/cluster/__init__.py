"""A sweep sent to Slurm as a job array."""
