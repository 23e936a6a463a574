"""Seeded random formulas and graphs. A graph is a formula with one not-all-equal clause for each edge."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Assignment, Indices, Literals, Mask, Weights, starts_of
from satmax.base.errors import InputError
from satmax.base.limits import MAX_CLAUSES, MAX_LITERALS, MAX_TOTAL_WEIGHT, MAX_VARIABLE
from satmax.problem.clauses import HARD, NAE, NEGATIVE, Clauses
from satmax.problem.formula import Formula, formula_of

Lengths: TypeAlias = int | Sequence[int]
_Rows: TypeAlias = NDArray[np.int32]

# Up to this length, the clauses are drawn together, one position at a time. Longer ones are drawn one by one.
_LONGEST_DRAWN_TOGETHER = 128


def random_formula(
    variables: int,
    clauses: int,
    lengths: Lengths = 3,
    *,
    nae: bool = False,
    max_weight: int = 1,
    hard: int = 0,
    planted: bool = False,
    seed: int = 0,
) -> Formula:
    """Independent clauses over distinct variables with random signs.

    Args:
        variables: How many variables there are.
        clauses: How many soft clauses there are.
        lengths: The length of every clause, or a list from which each clause draws its length.
        nae: Whether the clauses are not-all-equal clauses.
        max_weight: Weights are uniform from 1 to this.
        hard: How many hard clauses come before the soft ones. A hidden assignment satisfies them all.
        planted: Whether the hidden assignment satisfies the soft clauses too, so that the least cost is 0.
        seed: The same arguments and seed give the same formula.
    """
    _check_range("variables", variables, 1, MAX_VARIABLE)
    _check_range("hard", hard, 0, MAX_CLAUSES)
    _check_range("clauses", clauses, 0, MAX_CLAUSES - hard)
    choices = _checked_lengths(lengths, variables, nae)
    count = hard + clauses
    _check_range("the number of literals", count * int(choices.max()), 0, MAX_LITERALS)
    rng = _generator(seed)
    hidden = rng.integers(2, size=variables, dtype=np.bool_)
    sizes = rng.choice(choices, count)
    starts = starts_of(sizes)
    literals = np.empty(starts[-1], np.int32)
    for length in np.unique(choices).tolist():
        chosen = np.flatnonzero(sizes == length)
        rows = _with_random_signs(rng, _distinct_variables(rng, variables, len(chosen), length))
        _plant(rng, rows[: len(rows) if planted else np.searchsorted(chosen, hard)], hidden, nae)
        if len(chosen) == count:
            literals = rows.ravel()
        else:
            literals[starts[chosen, None] + np.arange(length)] = rows
    weights = np.concatenate([np.zeros(hard, np.uint64), _weights(rng, clauses, max_weight)])
    flags = np.full(count, NAE if nae else 0, np.uint8)
    flags[:hard] |= HARD
    return formula_of(variables, Clauses(literals, starts, weights, flags))


def sparse_formula(
    variables: int, occurrences: int = 3, lengths: Lengths = 3, *, nae: bool = False, max_weight: int = 1, seed: int = 0
) -> Formula:
    """A formula in which no variable occurs more than `occurrences` times, and nearly all occur that often.

    The occurrences are shuffled and cut into clauses. The few clauses that would name a variable twice are left out.
    """
    _check_range("variables", variables, 1, MAX_VARIABLE)
    _check_range("occurrences", occurrences, 1, MAX_CLAUSES // variables)
    choices = _checked_lengths(lengths, variables, nae)
    rng = _generator(seed)
    pool = rng.permutation(np.repeat(np.arange(1, variables + 1, dtype=np.int32), occurrences))
    sizes = rng.choice(choices, len(pool) // choices.min())
    sizes = sizes[np.cumsum(sizes) <= len(pool)]
    owners = np.repeat(np.arange(len(sizes)), sizes)
    pool = pool[: len(owners)]
    keys = np.sort(owners * (variables + 1) + pool)
    kept = np.ones(len(sizes), np.bool_)
    kept[keys[1:][keys[1:] == keys[:-1]] // (variables + 1)] = False
    literals, sizes = _with_random_signs(rng, pool[kept[owners]]), sizes[kept]
    flags = np.full(len(sizes), NAE if nae else 0, np.uint8)
    return formula_of(variables, Clauses(literals, starts_of(sizes), _weights(rng, len(sizes), max_weight), flags))


def random_graph(vertices: int, edges: int, *, max_weight: int = 1, signed: bool = False, seed: int = 0) -> Formula:
    """A uniformly random simple graph. With `signed`, each weight is negative with probability 1/2."""
    _check_range("vertices", vertices, 1, MAX_VARIABLE)
    pairs = vertices * (vertices - 1) // 2
    _check_range("edges", edges, 0, min(pairs, MAX_CLAUSES))
    rng = _generator(seed)
    # Pair p joins vertex p mod n to the one p // n + 1 places further round a circle, which names each pair once.
    distances, firsts = np.divmod(rng.choice(pairs, edges, replace=False, shuffle=False), vertices)
    ends = np.sort(np.column_stack([firsts, (firsts + distances + 1) % vertices]), axis=1)
    return _graph(rng, vertices, ends, max_weight, signed)


def toroidal_graph(sides: Sequence[int], *, max_weight: int = 1, signed: bool = False, seed: int = 0) -> Formula:
    """A grid that wraps round in each dimension. With `signed` it is the Edwards-Anderson spin glass."""
    _check_range("the number of sides", len(sides), 1, 8)
    vertices = 1
    for side in sides:
        _check_range("a side", side, 3, MAX_VARIABLE)
        vertices *= side
    _check_range("the number of vertices", vertices, 1, min(MAX_VARIABLE, MAX_CLAUSES // len(sides)))
    grid = np.arange(vertices).reshape(sides)
    ends = [np.column_stack([grid.ravel(), np.roll(grid, -1, axis).ravel()]) for axis in range(len(sides))]
    return _graph(_generator(seed), vertices, np.concatenate(ends), max_weight, signed)


def _distinct_variables(rng: np.random.Generator, variables: int, count: int, length: int) -> _Rows:
    """Each row is a uniformly random set of variables, by Floyd's sampling."""
    if length > _LONGEST_DRAWN_TOGETHER:
        rows = [rng.choice(variables, length, replace=False) + 1 for _ in range(count)]
        return np.array(rows, np.int32).reshape(count, length)
    columns = np.empty((length, count), np.int32)
    for position, highest in enumerate(range(variables - length + 1, variables + 1)):
        drawn = rng.integers(1, highest, count, np.int32, endpoint=True)
        drawn[(columns[:position] == drawn).any(axis=0)] = highest
        columns[position] = drawn
    return np.ascontiguousarray(columns.T)


def _with_random_signs(rng: np.random.Generator, literals: Literals) -> Literals:
    literals *= 1 - 2 * rng.integers(2, size=literals.shape, dtype=np.bool_).view(np.int8)
    return literals


def _plant(rng: np.random.Generator, rows: _Rows, hidden: Assignment, nae: bool) -> None:
    """Draws new signs for the clauses that the hidden assignment fails, until there are none."""
    suspects = np.arange(len(rows))
    while len(suspects):
        clauses = rows[suspects]
        truths: Mask = hidden[np.abs(clauses) - 1] == (clauses > 0)
        suspects = suspects[~truths.any(axis=1) | (nae & truths.all(axis=1))]
        rows[suspects] = _with_random_signs(rng, rows[suspects])


def _weights(rng: np.random.Generator, count: int, max_weight: int) -> Weights:
    _check_range("max_weight", max_weight, 1, MAX_TOTAL_WEIGHT // max(count, 1))
    return rng.integers(1, max_weight, count, np.uint64, endpoint=True)


def _graph(rng: np.random.Generator, vertices: int, ends: Indices, max_weight: int, signed: bool) -> Formula:
    count = len(ends)
    flags = np.full(count, NAE, np.uint8)
    if signed:
        flags[rng.integers(2, size=count, dtype=np.bool_)] |= NEGATIVE
    literals, starts = (ends + 1).astype(np.int32).ravel(), 2 * np.arange(count + 1, dtype=np.int64)
    return formula_of(vertices, Clauses(literals, starts, _weights(rng, count, max_weight), flags))


def _generator(seed: int) -> np.random.Generator:
    _check_range("seed", seed, 0, 2**64 - 1)
    return np.random.default_rng(seed)


def _checked_lengths(lengths: Lengths, variables: int, nae: bool) -> Indices:
    choices = list(lengths) if isinstance(lengths, Sequence | np.ndarray) else [lengths]
    if not choices:
        raise InputError("give at least one clause length")
    for length in choices:
        _check_range("a clause length", length, 2 if nae else 1, variables)
    return np.array(choices, np.int64)


def _check_range(name: str, number: object, least: int, most: int) -> None:
    if isinstance(number, bool) or not isinstance(number, int | np.integer) or not least <= number <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {number!r}")
