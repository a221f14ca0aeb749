"""Where each person wants to go."""
