"""What animals eat (section 4.21)."""
