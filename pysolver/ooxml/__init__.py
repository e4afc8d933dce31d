"""The inside of an .xlsx or .xlsm file: its zip, its XML parts and their relationships."""
