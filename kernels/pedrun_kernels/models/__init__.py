"""The operational layer: one module a model. `hooks` says what each provides."""
