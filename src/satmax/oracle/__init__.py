"""The SAT solver, and the core-guided reasoning that several engines build on it."""
