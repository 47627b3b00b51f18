"""Models that a user brings: a Python function, or a program."""
