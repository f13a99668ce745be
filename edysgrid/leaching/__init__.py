"""Nitrogen leaching through the soil and on to a spring, after Drummond Carpenter (2021)."""
