"""What the model puts in a run's tables (sections 5.2.3 and 5.2.7)."""
