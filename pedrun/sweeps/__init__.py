"""Many runs, spread over the cores and stored as they finish."""
