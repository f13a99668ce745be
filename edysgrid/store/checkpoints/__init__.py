"""The whole state at the end of a year."""
