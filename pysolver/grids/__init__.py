"""Where cells come from: a workbook file, the live book, a CSV folder or DataFrames. Each gives the same grids."""
