"""The public functions, one file each, and `run.py`, which takes a problem to its rechecked result."""
