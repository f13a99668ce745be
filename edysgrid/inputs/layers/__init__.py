"""One layer of features from a GIS file, whatever its format."""
