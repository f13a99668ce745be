"""Shoots, shade and soil water in a plot of bunch grasses."""
