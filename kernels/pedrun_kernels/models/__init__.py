"""One module a model; pedrun_kernels.models.hooks says what each provides."""
