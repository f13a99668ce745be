"""The grid of cells, and the maps that are read on to it."""
