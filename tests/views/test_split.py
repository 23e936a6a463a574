from collections import Counter

import networkx as nx
import numpy as np
import pytest

from satmax.problem.cnf import Cnf
from satmax.views.split import split
from support.engines import typed
from support.sparse import sparse_cnf


@pytest.mark.parametrize("most", [1, 3, 300])
def test_parts_are_the_components_and_hold_every_clause(most):
    for seed in range(30):
        whole = sparse_cnf(seed, variables=(2, 80), degrees=(2,))
        cnf = whole.select(whole.literals[whole.starts[:-1]] % 3 > 0) if seed % 4 else whole
        graph = nx.Graph((abs(clause[0]), abs(literal)) for clause, _ in cnf for literal in clause)
        components = nx.number_connected_components(graph)
        parts = split(typed(cnf), most)
        assert len(parts) == min(components, most)
        assert sum(part.components for part in parts) == components
        assert sorted(variable + 1 for part in parts for variable in part.variables) == sorted(graph)
        sizes = [len(part.problem.cnf.literals) for part in parts if part.components == 1]
        assert sizes == sorted(sizes, reverse=True)
        found = Counter(
            (tuple((part.variables[abs(literal) - 1] + 1) * (literal // abs(literal)) for literal in clause), weight)
            for part in parts
            for clause, weight in part.problem.cnf
        )
        assert found == Counter((tuple(clause), weight) for clause, weight in cnf)
        costs = [part.problem.cnf.cost(part.variables % 2 == 0) for part in parts]
        assert cnf.cost(np.arange(cnf.variables) % 2 == 0) == (None if None in costs else sum(costs))


@pytest.mark.parametrize("variables", [0, 1, 4])
def test_no_clauses_make_no_parts(variables):
    assert split(typed(Cnf.from_lists(variables, []))) == []
