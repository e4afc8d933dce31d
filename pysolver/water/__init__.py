"""The water model: a case becomes two crisp sides, each side a PuLP sub-model, and the two answers a plan."""
