"""Weather from grids: NetCDF, Zarr, or a raster for each day."""
