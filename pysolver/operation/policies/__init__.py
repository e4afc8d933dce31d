"""The operating policies, and the step by which each of them decides one period."""
