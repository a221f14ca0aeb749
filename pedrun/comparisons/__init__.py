"""Two sets of trajectories side by side: a table and a page."""
