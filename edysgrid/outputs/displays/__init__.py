"""The displays of sections 5.2.5 and 5.2.6: `graphs` and `maps` say what each shows, and `graph` and `map` draw it."""
