"""A case from start to finish: its searches, its history, and what is made of the best point."""
