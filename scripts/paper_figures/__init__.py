"""For each file in configs/papers/, a function of its name that draws it and returns its table."""
