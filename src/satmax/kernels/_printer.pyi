from satmax.problem.clauses import Clauses

def print_clauses(clauses: Clauses, first: int, last: int, weighted: bool, hard: str, places: int, /) -> bytes:
    """Lines for clauses `first` to `last - 1`, whose weights are in units of 10^-places. `hard` marks a hard one."""

def print_edges(clauses: Clauses, first: int, last: int, places: int, /) -> bytes:
    """Lines of two vertices and a weight."""
