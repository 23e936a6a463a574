"""Finds the symmetries of a problem, and keeps few of the assignments that they make equivalent."""
