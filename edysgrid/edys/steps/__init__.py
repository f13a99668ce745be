"""The steps of a month: what each reads and writes, and the processes that it calls."""
