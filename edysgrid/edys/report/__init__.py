"""The model's report, displays and further tables. They read a run folder and nothing else."""
