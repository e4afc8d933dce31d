"""A case as arrays: its rows in order, its calendar, and each crisp side."""
