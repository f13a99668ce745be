"""MODFLOW 6, for any model that has an aquifer."""
