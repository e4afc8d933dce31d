"""What an input may hold: each table and column, and the sheets that are our own."""
