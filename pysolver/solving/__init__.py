"""What the water model and the general program share: the solver, the clock, threads and the satisfaction step."""
