"""The one reader: grids become a draft of typed rows, and the draft a checked case. All faults come in one list."""
