"""The floor, people and goals that a scenario describes, and whether they fit together."""
