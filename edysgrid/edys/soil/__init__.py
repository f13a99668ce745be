"""Water, organic matter and nitrogen in one column of soil."""
