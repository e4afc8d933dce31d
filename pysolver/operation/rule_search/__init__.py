"""Finding the allocation rules that give the best mean year, the best worst year, and a balance of the two."""
