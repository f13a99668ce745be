"""The input files of LANDIS-II and ForCS, as they are."""
