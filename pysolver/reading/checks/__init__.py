"""From a draft to a checked case or program."""
