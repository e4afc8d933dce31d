"""HiGHS and CBC, and the one way to them."""
