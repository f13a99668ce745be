"""Weather from the tables of stations."""
