"""The model's reports, displays and table of meters. They read a run folder and nothing else."""
