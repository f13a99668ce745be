"""Kernels over the graph of cells, for any model to use."""
