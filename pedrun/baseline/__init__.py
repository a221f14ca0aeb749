"""Whether a curve has moved from its baseline."""
