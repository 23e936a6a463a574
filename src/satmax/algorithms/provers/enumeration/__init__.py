"""Enumeration of tiny formulas, which `auto` tries before any thread starts."""
