"""Help with writing a scenario file: examples, the schema and the reference of keys."""
