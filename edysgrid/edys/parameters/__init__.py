"""Parameter sets: tidy tables on disk, records in the kernels."""
