"""The savanna model's displays and report."""
