"""Figures, and the parts that all HTML pages share."""
