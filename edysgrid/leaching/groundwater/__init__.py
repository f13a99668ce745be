"""The aquifer, in MODFLOW 6 (section 4)."""
