"""The steps of a month, their budgets, their ufuncs, and the sums for tables."""
