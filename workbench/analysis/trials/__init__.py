"""Many independent runs on one pool: what `compare` and `basins` are made of."""
