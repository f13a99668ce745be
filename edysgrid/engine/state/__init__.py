"""The registry of variables, the tiles that hold them, and their views as DataArrays."""
