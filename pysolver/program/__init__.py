"""The general fuzzy interval program of Appendix A: two crisp sides, five methods and the test of the box."""
