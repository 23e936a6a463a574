"""Rewrites of a formula or a graph that keep its optimum, each with its way back, and detectors of structure."""
