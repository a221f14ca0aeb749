"""One run: its arrays, the calls into the compiled loop, and its outcome."""
