"""One HTML page on a run, or on two: `contents` chooses what is on it, and `page` writes it."""
