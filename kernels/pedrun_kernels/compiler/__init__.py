"""Compiler options, and our extensions of Numba."""
