"""Questions that take many solves: scenarios, sweeps, water values, information, the stress test and flow levels."""
