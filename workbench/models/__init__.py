"""Forward models, each of which turns a case into a cost."""
