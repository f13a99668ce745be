"""The forest model's displays and report."""
