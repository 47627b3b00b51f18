"""One simplex step with interchangeable parts, and the searches built on it."""
