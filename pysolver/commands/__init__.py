"""The solving commands, shared by the command line and the ribbon: what each reads, runs and reports."""
