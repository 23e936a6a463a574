"""Processes on this machine, for work that cannot pause or stop by itself."""
