"""The model's reports and displays. They read a run folder and nothing else."""
