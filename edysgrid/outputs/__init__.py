"""What is made from a run folder, and from nothing else."""
