"""One cell's text as a name, a number or a month."""
