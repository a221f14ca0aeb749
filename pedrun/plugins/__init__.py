"""Models that users write, each in one Python file."""
