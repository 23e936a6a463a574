"""A QUBO or Ising model as a formula whose cost is the energy."""

from typing import Literal

import numpy as np

from satmax.base.arrays import starts_of
from satmax.formats.document import Document, formula_of
from satmax.formats.edges import Edges
from satmax.problem.clauses import NAE, Clauses


def quadratic_document(
    terms: Edges, variables: int, *, spins: bool = False, sense: Literal["min", "max"] = "min"
) -> Document:
    """A loop is a linear term. True stands for 1, and false for 0 or -1. What is maximised is the formula's value."""
    is_pair = terms.ends[:, 0] != terms.ends[:, 1]
    literals = -terms.ends[np.column_stack([np.ones_like(is_pair), is_pair])]
    biases = terms.weights.astype(object) * np.where(terms.negative == (sense == "max"), 1, -1)
    lengths, flags, total = 1 + is_pair, (is_pair & spins).astype(np.uint8) * np.uint8(NAE), int(biases.sum())
    lines = np.zeros(len(biases), np.int64) if terms.lines is None else terms.lines
    # A bias is paid when its variables are true or, for two spins, equal. Spins pay it twice, and gain it once always.
    biases = biases * 2 if spins else biases
    if total and (spins or sense == "max"):
        constant = [] if spins else [1, -1]  # The second always holds, and so takes the total out of the value.
        literals, lengths = np.append(literals, np.array(constant, np.int32)), np.append(lengths, len(constant))
        biases = np.append(biases, np.array([-total], object))
        flags, lines = np.append(flags, np.uint8(0)), np.append(lines, 0)
    clauses = Clauses(literals, starts_of(lengths), np.zeros(len(flags), np.uint64), flags).reweighted(biases)
    return Document(formula_of(clauses, terms.scale, variables), lines=lines, sense=sense)
