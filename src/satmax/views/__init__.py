"""Rewritings of a problem, each with the way back, and the detectors of structure that they use."""
