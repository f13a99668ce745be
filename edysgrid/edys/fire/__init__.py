"""Fuel, the spread of fire and what it burns (section 4.20)."""
