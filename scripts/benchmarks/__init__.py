"""The sections of scripts/benchmark.py. Each module's `rows` yields a case and its figures."""
