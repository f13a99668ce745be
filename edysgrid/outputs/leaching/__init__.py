"""The leaching model's displays and report."""
