"""A decision and all that follows from it, with no solver: what it earns, its check, and what it withholds."""
