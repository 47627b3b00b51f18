"""The driver: budget, evaluation on workers, and history."""
