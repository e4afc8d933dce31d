"""One model solved again and again: for ranked objectives, for margins, and for λ."""
