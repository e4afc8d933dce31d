"""The three methods, and each step that they take."""
