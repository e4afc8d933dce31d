"""The example data, the built templates, and their build."""
