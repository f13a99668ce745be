"""Variables, tiles, stepping, budgets and storage. No ecology."""
