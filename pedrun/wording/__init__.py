"""Results in words: labels, notes and text tables."""
