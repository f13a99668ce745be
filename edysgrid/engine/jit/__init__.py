"""Compilation to machine code, vector arithmetic and prefetching."""
