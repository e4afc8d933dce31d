"""The shortcuts. The rest of the water model imports nothing from here, and gives the same answers without it."""
