"""The model's report and displays. They read a run folder and nothing else."""
