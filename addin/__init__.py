"""The sources of the add-in, and its build."""
