"""One module a model; pedrun_kernels.hooks says what each provides."""
