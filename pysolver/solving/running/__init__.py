"""The clock, the cores, progress, and stopping."""
