"""Processes on this machine, for work that cannot yield or stop by itself."""
