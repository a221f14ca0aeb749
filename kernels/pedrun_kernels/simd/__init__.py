"""Arithmetic on 16 numbers at once, and its machine code."""
