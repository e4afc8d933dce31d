"""What Excel calls, and how it gets there: ribbon commands, worksheet functions and the installer."""
