"""Growth, light and soil water."""
