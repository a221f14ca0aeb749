"""Single runs in memory: stepped from Python, or watched in a browser."""
