"""Vector (semidefinite) relaxations: the low-rank solver, and bounds from a checked factorisation."""
