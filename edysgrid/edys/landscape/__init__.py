"""What passes between cells."""
