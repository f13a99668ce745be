"""Users' files in, checked arrays out."""
