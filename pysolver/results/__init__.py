"""Answers in the user's names and units: pandas tables and JSON. No Excel."""
