"""A scenario's plots, terrain and groundwater, read and checked."""
