"""The time loop and the phases of one step."""
