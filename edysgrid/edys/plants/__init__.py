"""What plants do in one column."""
