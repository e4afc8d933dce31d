"""One side as a PuLP model: its variables, and a function for each equation."""
