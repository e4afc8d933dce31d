"""This month: today's facts, one step of a policy on them, and the reasons for what it does."""
