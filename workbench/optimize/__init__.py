"""Methods that propose batches of points and are told their values."""
