"""The history of a run: an append-only journal while it lasts, published as one HDF5 file."""
