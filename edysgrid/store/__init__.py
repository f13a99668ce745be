"""What is written and read back: run and ensemble folders, results, checkpoints and CSV."""
