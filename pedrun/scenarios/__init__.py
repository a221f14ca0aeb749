"""The scenario types. Each is a subclass of `base.Scenario`, with an entry in `table`."""
