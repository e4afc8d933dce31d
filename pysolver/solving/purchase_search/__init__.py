"""Our own search for the 0–1 choices of many small MILPs at once."""
