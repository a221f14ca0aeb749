"""Levels, stairs and doors, and the choice between them."""
