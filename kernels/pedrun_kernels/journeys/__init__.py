"""The strategic layer: what each person is doing, and which connections let them pass."""
