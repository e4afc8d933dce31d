"""Where results go: a workbook file, the live book, CSV files or the terminal. Users' text always stays text."""
