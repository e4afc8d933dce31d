"""From a PuLP model to the scaled arrays that an engine takes."""
