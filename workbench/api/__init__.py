"""The functions that programs call, in the manner of SciPy."""
