"""The displays, meter comparisons and reports of the irrigation model."""
