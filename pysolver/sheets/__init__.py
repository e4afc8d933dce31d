"""What each result sheet says, apart from where it is written: a file, the live book or the terminal."""
