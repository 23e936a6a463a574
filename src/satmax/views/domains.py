"""Finds the many-valued variables behind a formula that encodes a weighted constraint problem."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from satmax.base.arrays import Assignment, Indices, Literals, starts_of
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.views.cliques import ConflictGraph
from satmax.views.groups import Groups, literal_indices, random_keys

_WIDEST_CODE = 4
_LARGEST_DOMAIN = 64
# A table may have this many tuples for each clause that it replaces.
_TUPLES_PER_CLAUSE = 4


class DirectEncoding(NamedTuple):
    """`cnf` has the variables of the original, then one for each of the conjunctions `codes`. Costs are the same."""

    cnf: Cnf
    codes: Groups

    def project(self, assignment: Assignment) -> Assignment:
        return np.concatenate([assignment, self.codes.every(self.codes.truth(assignment))])

    def restore(self, assignment: Assignment) -> Assignment:
        restored, chosen = np.split(assignment.copy(), [self.cnf.variables - self.codes.size])
        bits = self.codes.select(chosen).literals
        restored[np.abs(bits) - 1] = bits > 0
        return restored


def encode_directly(cnf: Cnf) -> DirectEncoding:
    """Variables that only ever occur together are the bits of a number. Gives each of its values a variable."""
    clauses, variables = Groups(cnf.literals, cnf.starts), np.abs(cnf.literals) - 1
    owners, counts = clauses.owners, np.bincount(variables, minlength=cnf.variables)
    hashes = np.zeros(cnf.variables, np.uint64)
    np.add.at(hashes, variables, random_keys(len(cnf))[owners])
    _, number_of, widths = np.unique(hashes, return_inverse=True, return_counts=True)
    width_of = widths[number_of]
    first_value, place = np.zeros(cnf.variables, np.int64), np.zeros(cnf.variables, np.int64)
    codes, added, count = [], [], cnf.variables
    for width in range(2, _WIDEST_CODE + 1):
        members = np.flatnonzero((width_of == width) & (counts >= 2**width))
        bits = members[np.argsort(number_of[members], kind="stable")].reshape(-1, width)
        values = count + 1 + np.arange(len(bits) << width).reshape(-1, 2**width)
        count += values.size
        first_value[bits], place[bits] = values[:, :1], np.arange(width)
        signs = 2 * (np.arange(2**width)[:, None] >> np.arange(width) & 1) - 1
        codes.append(Groups.from_matrix(((bits[:, None, :] + 1) * signs).reshape(-1, width)))
        pairs = values[:, list(itertools.combinations(range(2**width), 2))].reshape(-1, 2)
        added += [Groups.from_matrix(values), Groups.from_matrix(-pairs)]

    # A clause's literals on one number all fail at exactly one value, so they become the negation of that value.
    coded = np.flatnonzero(first_value[variables])
    keys = owners[coded] * count + first_value[variables[coded]]
    _, leaders, run_of, sizes = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    if not len(coded) or (sizes != width_of[variables[coded[leaders]]]).any():  # The latter if two hashes collide.
        return DirectEncoding(cnf, Groups.chain([]))
    failing = np.bincount(run_of, (cnf.literals[coded] < 0) << place[variables[coded]]).astype(np.int64)
    literals, kept = cnf.literals.copy(), first_value[variables] == 0
    literals[coded[leaders]], kept[coded[leaders]] = -(first_value[variables[coded[leaders]]] + failing), True
    whole = Groups.chain([Groups(literals[kept], starts_of(np.bincount(owners[kept]))), *added])
    weights = np.concatenate([cnf.weights, np.full(whole.size - len(cnf), HARD_WEIGHT, np.uint64)])
    return DirectEncoding(Cnf(count, *whole, weights), Groups.chain(codes))


class Domains(NamedTuple):
    """Hard clauses that share no variable. Some best assignment makes exactly one literal of each true."""

    values: Groups
    implied: bool  # Every feasible assignment does.

    def tighten(self, assignment: Assignment) -> Assignment:
        """Keeps only the first true literal of each domain, which costs nothing."""
        truth = self.values.truth(assignment)
        before = starts_of(truth.view(np.int8))
        extra = self.values.literals[truth & (before[:-1] > before[self.values.starts[self.values.owners]])]
        tightened = assignment.copy()
        tightened[np.abs(extra) - 1] = extra < 0
        return tightened


def find_domains(cnf: Cnf, hard: Groups, conflicts: ConflictGraph) -> Domains:
    """Hard clauses whose literals exclude each other, or occur nowhere else."""
    hard = hard.select((hard.lengths > 1) & (hard.lengths <= _LARGEST_DOMAIN) & hard.every(hard.literals > 0))
    occurrences = np.bincount(literal_indices(cnf.literals), minlength=2 * cnf.variables)
    private = hard.every(occurrences[literal_indices(hard.literals)] == 1)
    exclusive, owners, ends = np.ones(hard.size, np.bool_), hard.owners, hard.starts[1:]
    entries = np.arange(len(owners))
    for distance in range(1, _LARGEST_DOMAIN):
        entries = entries[exclusive[owners[entries]] & (entries + distance < ends[owners[entries]])]
        exclusive[owners[entries[~conflicts.joins(hard.literals[entries], hard.literals[entries + distance])]]] = False
    hard, exclusive = hard.select(private | exclusive), exclusive[private | exclusive]
    first_owner = np.full(cnf.variables + 1, hard.size)
    np.minimum.at(first_owner, hard.literals, hard.owners)
    disjoint = hard.every(first_owner[hard.literals] == hard.owners)
    return Domains(hard.select(disjoint), bool(exclusive[disjoint].all()))


class Table(NamedTuple):
    """Clauses that each rule out one tuple of values from the same domains. Tuples are numbered in row-major order."""

    domains: list[int]  # Their numbers, rising. A first literal would not tell a domain from a variable within it.
    scope: list[Literals]  # Their values.
    clauses: Indices
    tuples: Indices


def find_tables(cnf: Cnf, domains: Groups) -> Iterator[Table]:
    """The tables that soft clauses fill densely. A variable outside the domains has its two literals for values."""
    if not domains.size:
        return
    # For each literal, the domain and the position of the value that makes it fail.
    domain_of, position = domains.size + np.arange(2 * cnf.variables) // 2, 1 - np.arange(2 * cnf.variables) % 2
    domain_of[literal_indices(-domains.literals)] = domains.owners
    position[literal_indices(-domains.literals)] = np.arange(len(domains.literals)) - domains.starts[domains.owners]
    sizes = np.concatenate([domains.lengths, np.full(cnf.variables, 2)])

    clauses, indices = Groups(cnf.literals, cnf.starts), literal_indices(cnf.literals)
    scopes = clauses.sums(random_keys(len(sizes))[domain_of[indices]])
    candidates = np.flatnonzero((clauses.lengths > 1) & ~clauses.every(domain_of[indices] >= domains.size))
    candidates = candidates[np.lexsort((cnf.hard[candidates], scopes[candidates]))]
    _, firsts, counts = np.unique(scopes[candidates], return_index=True, return_counts=True)
    bits = np.add.reduceat(np.log2(sizes)[domain_of[indices]], cnf.starts[:-1])[candidates[firsts]]
    dense = ~cnf.hard[candidates[firsts]] & (counts > 1) & (bits <= np.log2(_TUPLES_PER_CLAUSE * counts))
    for first, count in zip(firsts[dense], counts[dense], strict=True):
        members = candidates[first : first + count]
        members = members[(lengths := cnf.starts[members + 1] - cnf.starts[members]) == lengths[0]]
        matrix = indices[cnf.starts[members, None] + np.arange(lengths[0])]
        matrix = np.take_along_axis(matrix, np.argsort(domain_of[matrix]), 1)
        scope = domain_of[matrix[0]]
        if (np.diff(scope) > 0).all() and (domain_of[matrix] == scope).all():
            values = [
                domains.group(at) if at < domains.size else np.array([1, -1], np.int32) * int(at - domains.size + 1)
                for at in scope
            ]
            yield Table(scope.tolist(), values, members, np.ravel_multi_index(tuple(position[matrix].T), sizes[scope]))
