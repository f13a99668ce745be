"""The Zarr store of a run's saved variables."""
