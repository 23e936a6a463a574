"""Reads text as if it were a file, and lists what came of it."""

import io
from fractions import Fraction

from satmax.api.reading import load
from satmax.problem.clauses import HARD, NEGATIVE
from satmax.problem.formula import store_of


class NamedBytes(io.BytesIO):
    def __init__(self, content, name=None):
        super().__init__(content.encode() if isinstance(content, str) else content)
        self.name = name


def loaded(content, name=None, **options):
    return load(NamedBytes(content, name), **options)


def clauses_of(formula):
    """(weight, literals) for each clause. The weight of a hard clause is None."""
    literals, starts, weights, flags = (part.tolist() for part in store_of(formula).clauses)
    return [
        (
            None if flag & HARD else Fraction(-units if flag & NEGATIVE else units, store_of(formula).scale),
            literals[start:end],
        )
        for units, flag, start, end in zip(weights, flags, starts, starts[1:], strict=False)
    ]


def edges_of(document):
    """(vertex, vertex, weight) for each edge."""
    names = document.vertices
    return [(names[first - 1], names[second - 1], weight) for weight, (first, second) in clauses_of(document.formula)]
