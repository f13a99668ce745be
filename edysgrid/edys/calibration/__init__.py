"""Fitting parameters to field observations."""
