"""What managers do to the land, and when and where (section 5.2.4)."""
