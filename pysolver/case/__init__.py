"""The checked, immutable input: a water case or a general program. No Excel, no solver."""
